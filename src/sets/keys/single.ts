import { Batch } from './batch';
import { MAX_PROBES, type FilterSpec } from '../formats/format';

let shared: Batch | undefined;

function emptyBatch(keyBytes: number): Batch {
  return new Batch({ digestBytes: 4 * MAX_PROBES, rows: 1, keyBytes: keyBytes + 4096 });
}

/** A batch of just this key. It lasts until the next is asked for. */
export function batchOf(key: Uint8Array): Batch {
  shared?.clear();
  if (!shared?.hasRoomFor(key)) shared = emptyBatch(key.length);
  shared.push(key);
  return shared;
}

/** The same for short text that needs no encoding; undefined for any other. */
export function plainBatchOf(text: string): Batch | undefined {
  (shared ??= emptyBatch(0)).clear();
  return shared.pushPlain(text, 0) ? shared : undefined;
}

/** Tests one key's bits, or sets them, in a filter that lies outside the kernel's memory. */
export function touchBits(
  spec: FilterSpec,
  bits: Uint8Array,
  key: Uint8Array,
  set: boolean,
): boolean {
  const batch = batchOf(key);
  let held = true;
  batch.eachPositions(spec, batch.all(), (positions) => {
    for (const position of positions) {
      const byte = Math.floor(position / 8);
      const mask = 1 << (position & 7);
      if (set) bits[byte] |= mask;
      else held &&= (bits[byte] & mask) !== 0;
    }
  });
  return held;
}

import { Batch } from './batch';
import { MAX_PROBES, type FilterSpec } from '../formats/format';

let shared: Batch | undefined;

/** A batch of just this key. It lasts until the next is asked for. */
export function batchOf(key: Uint8Array): Batch {
  shared?.clear();
  if (!shared?.hasRoomFor(key))
    shared = new Batch({ digestBytes: 4 * MAX_PROBES, rows: 1, keyBytes: key.length + 4096 });
  shared.push(key);
  return shared;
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

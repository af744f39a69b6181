import { Batch } from './batch';
import { MAX_PROBES, type FilterSpec } from './format';

let batch: Batch | undefined;

/** Tests one key's bits, or sets them, in a filter that lies outside the kernel's memory. */
export function touchBits(
  spec: FilterSpec,
  bits: Uint8Array,
  key: Uint8Array,
  set: boolean,
): boolean {
  batch?.clear();
  if (!batch?.hasRoomFor(key)) {
    const widest: FilterSpec = { ...spec, scheme: 'mmh2', k: MAX_PROBES };
    batch = new Batch({ specs: [widest], filterBytes: 0, rows: 1, keyBytes: key.length + 4096 });
  }
  batch.push(key);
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

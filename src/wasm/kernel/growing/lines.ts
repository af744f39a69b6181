// Whole lines as keys.
import { LF } from '../../../base/ascii';
import { murmur3Wide } from '../hashes';
import { nextLine } from '../lines';
import { at, put } from '../state';

/**
 * Writes the hash and the start of up to `capacity` lines, and after them the start of the next.
 * Returns their number. The text must end with a line end.
 */
export function hashLines(line: usize, end: usize, capacity: u32, out: usize, starts: usize): u32 {
  let count: u32 = 0;
  for (; line < end && count < capacity; count++) {
    const next = inline.always(nextLine(line));
    murmur3Wide(line, <u32>(next - line - 1), out + (count << 4));
    put(starts, count, <u32>line);
    line = next;
  }
  put(starts, count, <u32>line);
  return count;
}

/** Copies each flagged line with its end, and returns where the copies end. */
export function copyLines(starts: usize, flags: usize, count: u32, to: usize): usize {
  const ends = i8x16.splat(LF);
  for (let nth: u32 = 0; nth < count; nth++) {
    if (load<u8>(flags + nth) == 0) continue;
    for (let from = at(starts, nth), found = 0; found == 0; from += 16) {
      const bytes = v128.load(from);
      v128.store(to, bytes);
      found = i8x16.bitmask(i8x16.eq(bytes, ends));
      to += ctz(found | 0x8000) + 1;
    }
  }
  return to;
}

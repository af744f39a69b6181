// Whole lines, as keys and as a result.
import { LF } from '../../../base/ascii';
import { murmur3Wide } from '../hashes';
import { keyEnd, nextLine } from '../lines';
import { at, put } from '../state';

/**
 * Writes the hash and the start of up to `capacity` lines, and after them the start of the next.
 * Returns their number. The text must end with a line end. If `out` is 0, nothing is hashed.
 */
export function hashLines(line: usize, end: usize, capacity: u32, out: usize, starts: usize): u32 {
  let count: u32 = 0;
  for (; line < end && count < capacity; count++) {
    const next = inline.always(nextLine(line));
    if (out != 0) murmur3Wide(line, <u32>(next - line - 1), out + (count << 4));
    put(starts, count, <u32>line);
    line = next;
  }
  put(starts, count, <u32>line);
  return count;
}

/** Copies each line whose flag is `wanted`, without its first `skip` fields. Returns where the copies end. */
export function copyLines(
  starts: usize,
  flags: usize,
  count: u32,
  wanted: u8,
  skip: u32,
  to: usize,
): usize {
  const ends = i8x16.splat(LF);
  for (let nth: u32 = 0; nth < count; nth++) {
    if (load<u8>(flags + nth) != wanted) continue;
    let from: usize = at(starts, nth);
    if (skip > 0) from = afterFields(from, skip);
    for (let found = 0; found == 0; from += 16) {
      const bytes = v128.load(from);
      v128.store(to, bytes);
      found = i8x16.bitmask(i8x16.eq(bytes, ends));
      to += ctz(found | 0x8000) + 1;
    }
  }
  return to;
}

/** Where the rest of a line starts, after one or more fields. */
export function afterFields(line: usize, fields: u32): usize {
  const end = keyEnd(line, fields);
  return end + u32(load<u8>(end) != LF);
}

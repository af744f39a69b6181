// LZ4's block format: by turns a literal and a copy of earlier bytes, their lengths in one token.
import { copy, repeat } from '../copy';

/** Writes from `start` on, and returns where it ends; 0 if the bytes are unsound, or would pass `limit`. */
export function unlz4(from: usize, end: usize, start: usize, limit: usize): usize {
  let to = start;
  while (from < end) {
    const token: usize = load<u8>(from++);
    let length = token >> 4;
    for (let more = length == 15; more && from < end; more = load<u8>(from++) == 255) {
      length += load<u8>(from);
    }
    if (length > end - from || length > limit - to) return 0;
    inline.always(copy(to, from, length));
    to += length;
    from += length;
    if (from == end) break;

    const distance: usize = load<u16>(from);
    from += 2;
    length = (token & 15) + 4;
    for (let more = length == 19; more && from < end; more = load<u8>(from++) == 255) {
      length += load<u8>(from);
    }
    if (distance - 1 >= to - start || length > limit - to) return 0;
    inline.always(repeat(to, distance, length));
    to += length;
  }
  return from == end ? to : 0;
}

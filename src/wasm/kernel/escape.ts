// Any bytes as a field of a line: tab, LF, CR and backslash become `\t`, `\n`, `\r` and `\\`.
// Both ways work on 64 bytes at a time, and so may read and write twice that far past the end.
import { BACKSLASH } from '../../base/ascii';
import { hoisted } from './tile';

function copy64(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
}

/** A bit for each of 64 bytes that `table` has at the place of its low half. */
export function find(from: usize, table: v128): u64 {
  // A byte above 127 looks up 0 whatever its low half, and so is never found.
  const half = i8x16.splat(<i8>0x8f);
  const a = v128.load(from);
  const b = v128.load(from, 16);
  const c = v128.load(from, 32);
  const d = v128.load(from, 48);
  const low: u32 =
    i8x16.bitmask(i8x16.eq(a, i8x16.swizzle(table, v128.and(a, half)))) |
    (i8x16.bitmask(i8x16.eq(b, i8x16.swizzle(table, v128.and(b, half)))) << 16);
  const high: u32 =
    i8x16.bitmask(i8x16.eq(c, i8x16.swizzle(table, v128.and(c, half)))) |
    (i8x16.bitmask(i8x16.eq(d, i8x16.swizzle(table, v128.and(d, half)))) << 16);
  return (<u64>low) | ((<u64>high) << 32);
}

export function within(found: u64, left: usize): u64 {
  return left < 64 ? found & (((<u64>1) << left) - 1) : found;
}

/** Returns where the result ends. It takes up to twice the room. */
export function escape(from: usize, end: usize, to: usize): usize {
  const specials = hoisted(i8x16(1, 0, 0, 0, 0, 0, 0, 0, 0, 9, 10, 0, 92, 13, 0, 0));
  let shift = to - from;
  for (; from < end; from += 64) {
    copy64(from + shift, from);
    for (let found = within(find(from, specials), end - from); found != 0; found &= found - 1) {
      const special = from + <usize>ctz(found);
      const letter = (<u64>0x725c006e74) >> ((<u64>(load<u8>(special) & 15) - 9) << 3);
      store<u8>(special + shift++, BACKSLASH);
      store<u8>(special + shift, <u8>letter);
      copy64(special + 1 + shift, special + 1);
    }
  }
  return end + shift;
}

/** Returns where the result ends. It must not overlap the source. */
export function unescape(from: usize, end: usize, to: usize): usize {
  const backslash = hoisted(i8x16(1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 92, 0, 0, 0));
  let shift = to - from;
  while (from < end) {
    let next = from + 64;
    copy64(from + shift, from);
    for (let found = within(find(from, backslash), end - from); found != 0;) {
      const special = from + <usize>ctz(found);
      const letter = load<u8>(special, 1);
      const control = select<u8>(9, select<u8>(10, 13, letter == 110), letter == 116);
      store<u8>(special + shift--, select<u8>(BACKSLASH, control, letter == BACKSLASH));
      copy64(special + 2 + shift, special + 2);
      found &= ~((<u64>3) << ctz(found));
      next = max(next, special + 2);
    }
    from = next;
  }
  return end + shift;
}

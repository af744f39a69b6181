import { CR, LF, TAB } from '../../base/ascii';

/** `\N` and `\#`, as they are loaded in one piece. */
export const NULL_FIELD: u16 = 0x4e5c;
export const CONTROL_START: u16 = 0x235c;

/** The first of two bytes from `from` on, or `end`. */
export function findByte(from: usize, end: usize, one: u8, other: u8): usize {
  for (; from < end; from += 16) {
    const bytes = v128.load(from);
    const found = v128.or(i8x16.eq(bytes, i8x16.splat(one)), i8x16.eq(bytes, i8x16.splat(other)));
    if (v128.any_true(found)) return min(end, from + ctz(i8x16.bitmask(found)));
  }
  return end;
}

export function lowerAscii(bytes: v128): v128 {
  const capitals = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(65)), i8x16.splat(26));
  return v128.or(bytes, v128.and(capitals, i8x16.splat(32)));
}

/** Where the key of the line at `line` ends: on its last field's tab, or on the line's end. */
export function keyEnd(line: usize, fields: u32): usize {
  while (true) {
    const bytes = v128.load(line);
    const ends = i8x16.eq(bytes, i8x16.splat(LF));
    let stops = i8x16.bitmask(v128.or(ends, i8x16.eq(bytes, i8x16.splat(TAB))));
    for (; stops != 0; stops &= stops - 1) {
      const stop = line + ctz(stops);
      if (--fields == 0 || load<u8>(stop) == LF) return stop;
    }
    line += 16;
  }
}

/** Where the field at this place ends. */
export function fieldEnd(place: usize): usize {
  while (true) {
    // Tab and LF are 9 and 10, so one comparison finds both.
    const codes = i8x16.sub(v128.load(place), i8x16.splat(TAB));
    const stops = i8x16.bitmask(i8x16.le_u(codes, i8x16.splat(LF - TAB)));
    if (stops != 0) return place + ctz(stops);
    place += 16;
  }
}

/** Where the line after this place starts. */
export function nextLine(place: usize): usize {
  const ends = i8x16.splat(LF);
  while (true) {
    const found = inline.always(matches(v128.load(place), v128.load(place, 16), ends));
    if (found != 0) return place + ctz(found) + 1;
    place += 32;
  }
}

/** May write 32 bytes past the copy. */
export function copyBytes(to: usize, from: usize, length: usize): void {
  if (length > 256) return memory.copy(to, from, length);
  for (let at: usize = 0; at < length; at += 32) {
    v128.store(to + at, v128.load(from + at));
    v128.store(to + at, v128.load(from + at, 16), 16);
  }
}

/** The next seven bytes of a key, big-endian, and then how many it has left, up to 8. These sort as keys do. */
export function prefixOf(key: usize, left: u32): u64 {
  const bytes = v128.load64_zero(key);
  const turned = i8x16.shuffle(bytes, bytes, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
  const unused = (<u64>-1) >> (<u64>min<u32>(left, 7) * 8);
  return (i64x2.extract_lane(turned, 0) & ~unused) | min<u32>(left, 8);
}

/** Whether the line at `other` opens with this key, and a field ends there. */
export function isSame(key: usize, length: u32, other: usize): bool {
  for (; length >= 16; key += 16, other += 16, length -= 16)
    if (v128.any_true(v128.xor(v128.load(key), v128.load(other)))) return false;
  const equal = i8x16.bitmask(i8x16.eq(v128.load(key), v128.load(other)));
  return <u32>ctz(~equal) >= length && <u32>load<u8>(other + length) - TAB <= 1;
}

export function countLineEnds(from: usize, end: usize): u32 {
  const ends = i8x16.splat(LF);
  let count: u32 = 0;
  for (; from + 32 <= end; from += 32)
    count += popcnt(inline.always(matches(v128.load(from), v128.load(from, 16), ends)));
  for (; from < end; from++) count += u32(load<u8>(from) == LF);
  return count;
}

/** A bit for each of 32 bytes that equals those of `bytes`. */
export function matches(low: v128, high: v128, bytes: v128): u32 {
  return i8x16.bitmask(i8x16.eq(low, bytes)) | (i8x16.bitmask(i8x16.eq(high, bytes)) << 16);
}

/** If every line from `from` on ends in CRLF, and no other CR is there, takes the CRs out. Returns the new end, or else 0. */
export function stripReturns(from: usize, end: usize): usize {
  const returns = i8x16.splat(CR);
  for (let at = from; at < end; at += 16) {
    const pairs = v128.xor(
      i8x16.eq(v128.load(at), returns),
      i8x16.eq(v128.load(at, 1), i8x16.splat(LF)),
    );
    if (v128.any_true(pairs) && at + ctz(i8x16.bitmask(pairs)) < end - 1) return 0;
  }
  if (load<u8>(end - 1) != LF) return 0;

  let to = from;
  // A store of 16 bytes must not reach those that are yet to be read.
  for (; from < end && from - to < 32; from++) {
    store<u8>(to, load<u8>(from));
    to += u32(load<u8>(from) != CR);
  }
  for (; from + 32 <= end; from += 16) {
    const bytes = v128.load(from);
    v128.store(to, bytes);
    for (let found = i8x16.bitmask(i8x16.eq(bytes, returns)); found != 0; found &= found - 1)
      v128.store(to-- + ctz(found), v128.load(from + ctz(found), 1));
    to += 16;
  }
  for (; from < end; from++) if (load<u8>(from) != CR) store<u8>(to++, load<u8>(from));
  return to;
}

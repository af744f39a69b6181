// The canonical text of typed keys, for their usual spellings. src/table/canonical.ts
// defines it for all. Each function returns where the text ends, or 0 to leave the key to that file.
// It may write up to 24 bytes more than it reads.
import { COLON, MINUS, POINT, SPACE, ZERO } from '../../../base/ascii';
import { copy } from '../copy';
import { lowerAscii } from '../lines';

const PLUS: u8 = 43;
const LETTER_T: u8 = 84;
const LETTER_Z: u8 = 90;

export function digitsEnd(from: usize, end: usize): usize {
  while (from < end && <u32>load<u8>(from) - ZERO <= 9) from++;
  return from;
}

export function writeNumber(to: usize, from: usize, end: usize): usize {
  const isNegative = load<u8>(from) == MINUS;
  const first = from + usize(isNegative);
  const point = digitsEnd(first, end);
  if (point == first || end - from > 100 || (load<u8>(first) == ZERO && point > first + 1))
    return 0;
  if (point < end) {
    if (load<u8>(point) != POINT || digitsEnd(point + 1, end) < end) return 0;
    while (load<u8>(end - 1) == ZERO) end--;
    if (end == point + 1) end--;
  }
  if (isNegative && end == first + 1 && load<u8>(first) == ZERO) return 0;
  copy(to, from, end - from);
  return to + (end - from);
}

/** The number that two digits spell, or a very large one. */
function twoDigits(from: usize): u32 {
  const tens = <u32>load<u8>(from) - ZERO;
  const ones = <u32>load<u8>(from, 1) - ZERO;
  return max(tens, ones) > 9 ? u32.MAX_VALUE : 10 * tens + ones;
}

/** Whether the text says UTC, or nothing. */
function isUtc(from: usize, end: usize): bool {
  if (end - from <= 1) return from == end || load<u8>(from) == LETTER_Z;
  if (load<u8>(from) != PLUS || twoDigits(from + 1) != 0) return false;
  return (
    end - from == 3 || (end - from == 6 && load<u8>(from, 3) == COLON && twoDigits(from + 4) == 0)
  );
}

export function writeTime(to: usize, from: usize, end: usize): usize {
  if (end - from < 8 || load<u8>(from, 2) != COLON || load<u8>(from, 5) != COLON) return 0;
  if (twoDigits(from) > 23 || twoDigits(from + 3) > 59 || twoDigits(from + 6) > 59) return 0;
  const fraction = from + 9;
  const hasFraction = fraction < end && load<u8>(from, 8) == POINT;
  let last = hasFraction ? digitsEnd(fraction, end) : from + 8;
  if (last == fraction || last > fraction + 9 || !isUtc(last, end)) return 0;
  while (last > fraction && load<u8>(last - 1) == ZERO) last--;
  const digits = <u32>(max(last, fraction) - fraction);
  copy(to, from, 9 + digits);
  store<u8>(to, POINT, 8);
  store<u32>(to + 9 + digits, 0x30303030);
  return to + 9 + max<u32>(((digits + 2) / 3) * 3, 3);
}

/** Two bits for each month, from January on: how many days it always has above 28. */
const LONG_MONTHS: u32 = 0xeefbb3;

export function writeTimestamp(to: usize, from: usize, end: usize): usize {
  if (end - from < 19 || load<u8>(from, 4) != MINUS || load<u8>(from, 7) != MINUS) return 0;
  const month = twoDigits(from + 5) - 1;
  if (digitsEnd(from, end) != from + 4 || month > 11) return 0;
  if (twoDigits(from + 8) - 1 >= 28 + ((LONG_MONTHS >> (2 * month)) & 3)) return 0;
  if (load<u8>(from, 10) != LETTER_T && load<u8>(from, 10) != SPACE) return 0;
  copy(to, from, 10);
  store<u8>(to, LETTER_T, 10);
  if ((to = writeTime(to + 11, from + 11, end)) == 0) return 0;
  store<u8>(to, LETTER_Z);
  return to + 1;
}

/** Negative if the byte is no hex digit. */
export function hexDigit(byte: u32): i32 {
  if (byte - ZERO <= 9) return byte - ZERO;
  return (byte | 32) - 97 < 6 ? (byte | 32) - 87 : -1;
}

export function writeHex(to: usize, from: usize, end: usize): usize {
  if (((end - from) & 1) != 0) return 0;
  for (let at: usize = 0; from + at < end; at += 16) {
    const bytes = inline.always(lowerAscii(v128.load(from + at)));
    const digits = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(ZERO)), i8x16.splat(10));
    const letters = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(97)), i8x16.splat(6));
    if (ctz(~i8x16.bitmask(v128.or(digits, letters))) < min<i32>(end - from - at, 16)) return 0;
    v128.store(to + at, bytes);
  }
  return to + (end - from);
}

export function writeUuid(to: usize, from: usize, end: usize): usize {
  if (end - from == 32) return writeHex(to, from, end);
  if (end - from != 36 || load<u8>(from, 8) != MINUS || load<u8>(from, 13) != MINUS) return 0;
  if (load<u8>(from, 18) != MINUS || load<u8>(from, 23) != MINUS) return 0;
  v128.store(
    to,
    i8x16.shuffle(
      v128.load(from),
      v128.load(from, 16),
      0,
      1,
      2,
      3,
      4,
      5,
      6,
      7,
      9,
      10,
      11,
      12,
      14,
      15,
      16,
      17,
    ),
  );
  v128.store(
    to,
    i8x16.shuffle(
      v128.load(from, 19),
      v128.load(from, 35),
      0,
      1,
      2,
      3,
      5,
      6,
      7,
      8,
      9,
      10,
      11,
      12,
      13,
      14,
      15,
      16,
    ),
    16,
  );
  return writeHex(to, to, to + 32);
}

/** Turns the digits that `writeHex` wrote into their bytes, in place. */
export function packHex(start: usize, end: usize): usize {
  for (let from = start, to = start; from < end; from += 16, to += 8) {
    const bytes = v128.load(from);
    const letters = v128.and(i8x16.gt_s(bytes, i8x16.splat(COLON)), i8x16.splat(9));
    const digits = i8x16.add(v128.and(bytes, i8x16.splat(15)), letters);
    const pairs = v128.and(v128.or(i16x8.shl(digits, 4), i16x8.shr_u(digits, 8)), i16x8.splat(255));
    v128.store64_lane(to, i8x16.narrow_i16x8_u(pairs, pairs), 0);
  }
  return start + ((end - start) >> 1);
}

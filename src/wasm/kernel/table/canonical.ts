// The canonical text of numbers, timestamps and times, for their usual spellings. src/table/canonical.ts
// defines it for all. Each function returns where the text ends, or 0 to leave the key to that file.
// It may write up to 24 bytes more than it reads.
import { SPACE } from '../../../base/ascii';
import { copy } from '../copy';

const PLUS: u8 = 43;
const MINUS: u8 = 45;
const POINT: u8 = 46;
const ZERO: u8 = 48;
const COLON: u8 = 58;
const LETTER_T: u8 = 84;
const LETTER_Z: u8 = 90;

function digitsEnd(from: usize, end: usize): usize {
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

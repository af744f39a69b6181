// Turns cells of stored values into cells of text, for the common types and their usual values.
// The others are listed for src/parquet/values.ts, which defines the text of every value.
import { Rendering } from '../../constants';
import { put, setCell } from '../state';

/** Whether text needs no escape and, under `ascii`, has no byte above 127. */
function isPlain(from: usize, length: usize, ascii: bool): bool {
  const controls = i8x16.splat(14);
  const backslashes = i8x16.splat(92);
  for (const end = from + length; from < end; from += 16) {
    const bytes = v128.load(from);
    const low = ascii ? i8x16.lt_s(bytes, controls) : i8x16.lt_u(bytes, controls);
    const first = <usize>ctz(i8x16.bitmask(v128.or(low, i8x16.eq(bytes, backslashes))) | 65536);
    if (first < 16) return from + first >= end;
  }
  return true;
}

function listSpecial(cells: usize, count: u32, ascii: bool, others: usize): u32 {
  let listed: u32 = 0;
  for (let i: u32 = 0; i < count; i++, cells += 8) {
    if (!isPlain(load<u32>(cells), load<u32>(cells, 4), ascii)) put(others, listed++, i);
  }
  return listed;
}

function writeHex(to: usize, from: usize, length: usize, dashes: bool): usize {
  for (let i: usize = 0; i < length << 1; i++) {
    if (dashes && (i & 3) == 0 && i - 8 <= 12) store<u8>(to++, 45);
    const digit = ((<u32>load<u8>(from + (i >> 1))) >> (i & 1 ? 0 : 4)) & 15;
    store<u8>(to++, digit + (digit < 10 ? 48 : 87));
  }
  return to;
}

/** Writes exactly so many digits, after a separator unless that is 0. */
function writeDigits(to: usize, separator: u8, value: u64, digits: u32): usize {
  if (separator != 0) store<u8>(to++, separator);
  for (let place = to + digits; place > to; value /= 10) store<u8>(--place, 48 + <u32>(value % 10));
  return to + digits;
}

function powerOfTen(exponent: u32): u64 {
  let power: u64 = 1;
  for (; exponent > 0; exponent--) power *= 10;
  return power;
}

/** `units` divided by ten to the power `scale`, which is at most 18, without zeros at the end. */
function writeDecimal(to: usize, negative: bool, units: u64, scale: u32): usize {
  if (negative) store<u8>(to++, 45);
  for (; scale > 0 && units % 10 == 0; scale--) units /= 10;
  const whole = scale == 0 ? units : units / powerOfTen(scale);
  let digits: u32 = 1;
  for (let next: u64 = 10; digits < 20 && whole >= next; next *= 10) digits++;
  to = writeDigits(to, 0, whole, digits);
  return scale == 0 ? to : writeDigits(to, 46, units, scale);
}

/** No two decimals of 15 digits are the same double, nor two of 6 the same float. */
function writeReal(to: usize, value: f64, isFloat: bool): usize {
  const size = abs(value);
  const limit = isFloat ? 1e6 : 1e15;
  if (size < 1e-5 && reinterpret<u64>(value) != 0) return 0;
  for (let scale: u32 = 0, power: f64 = 1; scale <= 18; scale++, power *= 10) {
    const units = nearest(size * power);
    if (units >= limit || isNaN(units)) break;
    const back = units / power;
    if ((isFloat ? <f64>(<f32>back) : back) == size)
      return writeDecimal(to, value < 0, <u64>units, scale);
  }
  return 0;
}

/** For the years 1 to 9999. The calendar repeats every 400 years, counted here from 1 March. */
function writeDate(to: usize, days: i64): usize {
  if (days < -719162 || days > 2932896) return 0;
  const era = <u32>(days + 719468) / 146097;
  const ofEra = <u32>(days + 719468) % 146097;
  const year = (ofEra - ofEra / 1460 + ofEra / 36524 - ofEra / 146096) / 365;
  const ofYear = ofEra - (365 * year + year / 4 - year / 100);
  const month = (5 * ofYear + 2) / 153;
  to = writeDigits(to, 0, era * 400 + year + <u32>(month >= 10), 4);
  to = writeDigits(to, 45, ((month + 2) % 12) + 1, 2);
  return writeDigits(to, 45, ofYear - (153 * month + 2) / 5 + 1, 2);
}

function writeTimestamp(to: usize, units: i64, digits: u32, isUtc: bool): usize {
  if (units == i64.MAX_VALUE || units <= -i64.MAX_VALUE) return 0;
  const perSecond = <i64>powerOfTen(digits);
  const perDay = perSecond * 86400;
  const days = units / perDay - <i64>(units % perDay < 0);
  const seconds = <u32>((units - days * perDay) / perSecond);
  let fraction = <u32>((units - days * perDay) % perSecond);
  to = writeDate(to, days);
  if (to == 0) return 0;
  to = writeDigits(to, 84, seconds / 3600, 2);
  to = writeDigits(to, 58, (seconds / 60) % 60, 2);
  to = writeDigits(to, 58, seconds % 60, 2);
  for (; digits > 3 && fraction % 1000 == 0; digits -= 3) fraction /= 1000;
  to = writeDigits(to, 46, fraction, digits);
  if (isUtc) store<u8>(to++, 90);
  return to;
}

/** Returns where the text ends, or 0 to leave the value. */
function writeValue(
  to: usize,
  from: usize,
  length: usize,
  rendering: Rendering,
  digits: u32,
): usize {
  const isWide = length == 8;
  const signed = isWide ? load<i64>(from) : <i64>load<i32>(from);
  switch (rendering) {
    case Rendering.Signed:
      return writeDecimal(to, signed < 0, <u64>abs(signed), digits);
    case Rendering.Unsigned:
      return writeDecimal(to, false, isWide ? <u64>signed : <u64>load<u32>(from), 0);
    case Rendering.Real:
      return writeReal(to, isWide ? load<f64>(from) : <f64>load<f32>(from), !isWide);
    case Rendering.Boolean:
      store<u64>(to, signed != 0 ? 0x65757274 : 0x65736c6166);
      return to + (signed != 0 ? 4 : 5);
    case Rendering.Date:
      return writeDate(to, signed);
    case Rendering.Timestamp:
    case Rendering.UtcTimestamp:
      return writeTimestamp(to, signed, digits, rendering == Rendering.UtcTimestamp);
    default:
      return writeHex(to, from, length, rendering == Rendering.Uuid);
  }
}

/** Lists the numbers of the cells that it leaves as they are in `others`, and counts them. */
export function renderCells(
  cells: usize,
  count: u32,
  rendering: Rendering,
  digits: u32,
  to: usize,
  others: usize,
): u32 {
  if (rendering <= Rendering.Ascii)
    return listSpecial(cells, count, rendering == Rendering.Ascii, others);
  let listed: u32 = 0;
  for (let i: u32 = 0; i < count; i++, cells += 8) {
    const end = writeValue(to, load<u32>(cells), load<u32>(cells, 4), rendering, digits);
    if (end == 0) put(others, listed++, i);
    else {
      setCell(cells, to, end - to);
      to = end;
    }
  }
  return listed;
}

// The way from lines of the internal format to Parquet's columns: cells of text, their types, and their stored form.
import { BACKSLASH, LF } from '../../../base/ascii';
import { BOOLEAN, DICTIONARY_BITS, DOUBLE, INT32, INT64, PAST_DOUBLES } from '../../constants';
import { xxh64 } from '../hashes';
import { NULL_FIELD } from '../lines';
import { at, put, setCell } from '../state';

/** Where the last call of `splitLines` stopped reading. */
let splitEnd: usize = 0;

export function splitTo(): usize {
  return splitEnd;
}

/**
 * Cuts up to `capacity` lines into columns of that many cells each, and returns their number. It
 * stops before a line that has not `width` fields.
 */
export function splitLines(from: usize, end: usize, width: u32, cells: usize, capacity: u32): u32 {
  const tabs = i8x16.splat(9);
  const ends = i8x16.splat(LF);
  let row: u32 = 0;
  let column: u32 = 0;
  let field = from;
  splitEnd = from;
  for (; from < end; from += 16) {
    const bytes = v128.load(from);
    let found = i8x16.bitmask(v128.or(i8x16.eq(bytes, tabs), i8x16.eq(bytes, ends)));
    for (; found != 0; found &= found - 1) {
      const stop = from + <usize>ctz(found);
      setCell(cells + ((column * capacity + row) << 3), field, stop - field);
      field = stop + 1;
      const isLast = ++column == width;
      if (isLast != (load<u8>(stop) == LF)) return row;
      if (!isLast) continue;
      column = 0;
      splitEnd = field;
      if (++row == capacity || field == end) return row;
    }
  }
  return row;
}

/** Drops the null cells, and with `emptyToo` the empty ones. Each row's level is 1 if it stays. */
export function keepPresent(cells: usize, count: u32, emptyToo: bool, levels: usize): u32 {
  let kept: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const cell = cells + (row << 3);
    const length = load<u32>(cell, 4);
    const isNull = length == 2 ? load<u16>(load<u32>(cell)) == NULL_FIELD : length == 0 && emptyToo;
    put(levels, row, <u32>!isNull);
    store<u64>(cells + (kept << 3), load<u64>(cell));
    kept += <u32>!isNull;
  }
  return kept;
}

/** The last value that `readValue` knew: its digits as a whole number, and what divides them. */
let units: i64 = 0;
let divisor: f64 = 1;

/** The type of a boolean or of a short number in its usual spelling; 0 for all else. */
function readValue(from: usize, length: usize): u32 {
  const end = from + length;
  const negative = load<u8>(from) == 45;
  const first = from + <usize>negative;
  let value: i64 = 0;
  let power: f64 = 1;
  let point: usize = 0;
  for (let place = first; place < end; place++) {
    const digit = <u32>load<u8>(place) - 48;
    if (digit <= 9) {
      value = value * 10 + <i64>digit;
      if (point != 0) power *= 10;
    } else if (digit == <u32>-2 && point == 0) point = place;
    else {
      units = <i64>(length == 4);
      if (length == 4) return load<u32>(from) == 0x65757274 ? BOOLEAN : 0;
      return length == 5 && load<u64>(from) << 24 == 0x65736c6166000000 ? BOOLEAN : 0;
    }
  }
  const wholeEnd = point == 0 ? end : point;
  if (wholeEnd <= first || (load<u8>(first) == 48 && wholeEnd > first + 1)) return 0;
  if (length > (point == 0 ? 18 : 15) || point == end - 1 || (negative && value == 0)) return 0;
  units = negative ? -value : value;
  divisor = power;
  if (point != 0) return DOUBLE;
  return units == <i64>(<i32>units) ? INT32 : value >> 53 == 0 ? INT64 : INT64 | PAST_DOUBLES;
}

let typesSeen: u32 = 0;

/** The types of the cells that the last call of `parseCells` took. */
export function parsedTypes(): u32 {
  return typesSeen;
}

/**
 * Stores as `type` the cells whose own type is among `accepted`, a boolean as u32. Lists the
 * numbers of the other cells in `others`, and counts them.
 */
export function parseCells(
  cells: usize,
  count: u32,
  accepted: u32,
  type: u32,
  to: usize,
  others: usize,
): u32 {
  let listed: u32 = 0;
  let seen: u32 = 0;
  for (let i: u32 = 0; i < count; i++, cells += 8) {
    const found = readValue(load<u32>(cells), load<u32>(cells, 4));
    if (found == 0 || (found & ~accepted) != 0) {
      put(others, listed++, i);
      continue;
    }
    seen |= found;
    if (type == DOUBLE) store<f64>(to + (i << 3), <f64>units / divisor);
    else if (type == INT64) store<i64>(to + (i << 3), units);
    else put(to, i, <u32>units);
  }
  typesSeen = seen;
  return listed;
}

/** Stores each cell's text, without its escapes, after its length. Returns where that ends. */
export function storeTexts(cells: usize, count: u32, to: usize): usize {
  const backslashes = i8x16.splat(BACKSLASH);
  for (const limit = cells + (count << 3); cells < limit; cells += 8) {
    const start = to;
    let from: usize = load<u32>(cells);
    to += 4;
    for (const end = from + load<u32>(cells, 4); from < end;) {
      const bytes = v128.load(from);
      const plain = <usize>ctz(i8x16.bitmask(i8x16.eq(bytes, backslashes)) | 65536);
      const step = min(plain, end - from);
      v128.store(to, bytes);
      to += step;
      from += step;
      if (from == end || plain == 16) continue;
      const next: u32 = ++from < end ? load<u8>(from) : 0;
      const meant: u32 = next == 116 ? 9 : next == 110 ? 10 : next == 114 ? 13 : BACKSLASH;
      store<u8>(to++, meant);
      if (meant != BACKSLASH || next == BACKSLASH) from++;
    }
    store<u32>(start, to - start - 4);
  }
  return to;
}

/** If nearly all of so many values differ, a dictionary will not pay. */
const TRIAL: u32 = 4096;

/**
 * Numbers the distinct cells, and returns how many there are; 0 if over `most`, which is at most
 * half of the 65,536 u32 slots in `table`.
 */
export function findEntries(
  cells: usize,
  count: u32,
  most: u32,
  table: usize,
  entries: usize,
  indexes: usize,
): u32 {
  memory.fill(table, 0, 4 << DICTIONARY_BITS);
  let found: u32 = 0;
  for (let i: u32 = 0; i < count; i++, cells += 8) {
    const text = load<u32>(cells);
    const length = load<u32>(cells, 4);
    const isShort = length < 8;
    const mask = isShort ? ~(u64.MAX_VALUE << (length << 3)) : u64.MAX_VALUE;
    const head = load<u64>(text) & mask;
    const hash = isShort ? (head + length) * 0x9e3779b97f4a7c15 : xxh64(text, length);
    let slot = <u32>(hash >> (64 - DICTIONARY_BITS));
    for (; at(table, slot) != 0; slot = (slot + 1) & ((1 << DICTIONARY_BITS) - 1)) {
      const entry = entries + ((at(table, slot) - 1) << 3);
      if (load<u32>(entry, 4) != length || (load<u64>(load<u32>(entry)) & mask) != head) continue;
      if (isShort || memory.compare(load<u32>(entry), text, length) == 0) break;
    }
    if (at(table, slot) == 0) {
      if (found == most || (found == TRIAL && i < TRIAL + TRIAL / 16)) return 0;
      setCell(entries + (found << 3), text, length);
      put(table, slot, ++found);
    }
    put(indexes, i, at(table, slot) - 1);
  }
  return found;
}

function comesBefore(a: usize, b: usize, type: u32): bool {
  if (type == INT32) return load<i32>(a) < load<i32>(b);
  if (type == INT64) return load<i64>(a) < load<i64>(b);
  if (type == DOUBLE) return load<f64>(a) < load<f64>(b);
  const shared = min(load<u32>(a), load<u32>(b));
  for (let i: u32 = 0; i < shared; i += 8) {
    const first = i + ((<u32>ctz(load<u64>(a + i, 4) ^ load<u64>(b + i, 4))) >> 3);
    if (first < min(i + 8, shared)) return load<u8>(a + first, 4) < load<u8>(b + first, 4);
  }
  return load<u32>(a) < load<u32>(b);
}

/** Writes the addresses of the least and the greatest of some stored numbers or, for type 0, texts. */
export function findExtremes(from: usize, end: usize, type: u32, to: usize): void {
  let least = from;
  let greatest = from;
  for (; from < end; from += type == 0 ? 4 + load<u32>(from) : type == INT32 ? 4 : 8) {
    if (inline.always(comesBefore(greatest, from, type))) greatest = from;
    else if (inline.always(comesBefore(from, least, type))) least = from;
  }
  put(to, 0, <u32>least);
  put(to, 1, <u32>greatest);
}

// Parquet's encodings of levels and values. Whatever the encoding, values end up as cells: pairs
// of u32, the address and the length of a value's bytes. A result of 0 or false means damage.
import { bitsAt, readVarint, unpackBits, varintEnd } from '../bits';
import { copy } from '../copy';
import { at, setCell } from '../state';

/** Runs of one value and runs of packed values, to u32. */
export function unpackRuns(from: usize, end: usize, width: u32, to: usize, count: u32): bool {
  if (width > 32) return false;
  while (count > 0) {
    if (from >= end) return false;
    const header = readVarint(from);
    from = varintEnd;
    const isPacked = (header & 1) != 0;
    const claimed = (header >> 1) << (isPacked ? 3 : 0);
    const length = <u32>min<u64>(claimed, count);
    // Some writers leave out the padding of a packed run's last group of eight.
    const stored: u64 = isPacked ? max<u64>(length + 7, claimed) - 7 : 1;
    const bytes = (stored * width + 7) >> 3;
    if (claimed == 0 || claimed > 0x7fffffff) return false;
    if (from > end || bytes > <u64>(end - from)) return false;
    if (isPacked) unpackBits(from, width, to, length);
    else {
      const value = bitsAt(from, 0, (<u32>bytes) << 3);
      if (value != bitsAt(from, 0, width)) return false;
      for (let i: u32 = 0; i < length; i += 4) v128.store(to + (i << 2), i32x4.splat(value));
    }
    from += <usize>bytes;
    to += length << 2;
    count -= length;
  }
  return true;
}

export function countLevel(levels: usize, count: u32, level: u32): u32 {
  const wanted = i32x4.splat(level);
  let found: u32 = 0;
  let i: u32 = 0;
  for (; i + 4 <= count; i += 4) {
    found += popcnt(i32x4.bitmask(i32x4.eq(v128.load(levels + (i << 2)), wanted)));
  }
  for (; i < count; i++) found += <u32>(at(levels, i) == level);
  return found;
}

function readZigzag(from: usize): u64 {
  const value = readVarint(from);
  return (value >> 1) ^ -(value & 1);
}

/** Whether the varint just read from here has more than 64 bits. */
function overflows(from: usize): bool {
  return varintEnd - from == 10 && load<u8>(from, 9) > 1;
}

/** DELTA_BINARY_PACKED, to i64. Returns where the encoded values end. */
export function undelta(from: usize, end: usize, to: usize, count: u32): usize {
  const perBlock = <u32>readVarint(from);
  const parts = <u32>readVarint(varintEnd);
  if (readVarint(varintEnd) != <u64>count || parts == 0 || parts > perBlock) return 0;
  const perPart = perBlock / parts;
  if (perPart % 8 != 0 || perBlock > 1 << 24) return 0;
  from = varintEnd;
  let value = readZigzag(from);
  if (overflows(from)) return 0;
  from = varintEnd;
  const limit = to + (count << 3);
  store<u64>(to, value);
  for (to += 8; to < limit;) {
    const least = readZigzag(from);
    if (overflows(from)) return 0;
    const widths = varintEnd;
    from = widths + parts;
    for (let part: u32 = 0; part < parts && to < limit; part++) {
      const width: u32 = load<u8>(widths + part);
      const length = min(perPart, (<u32>(limit - to)) >> 3);
      if (width > 64 || from + ((perPart * width) >> 3) > end) return 0;
      for (let i: u32 = 0; i < length; i++, to += 8) {
        value += least + <u64>inline.always(bitsAt(from, i * width, min(width, 32)));
        if (width > 32) value += (<u64>bitsAt(from, i * width + 32, width - 32)) << 32;
        store<u64>(to, value);
      }
      from += (perPart * width) >> 3;
    }
  }
  return from;
}

/** BYTE_STREAM_SPLIT: all first bytes, then all second bytes, and so on. */
export function unsplit(from: usize, width: u32, count: u32, to: usize): void {
  for (let byte: u32 = 0; byte < width; byte++) {
    for (let i: u32 = 0; i < count; i++) store<u8>(to + i * width + byte, load<u8>(from++));
  }
}

export function fixedCells(from: usize, stride: u32, width: u32, cells: usize, count: u32): void {
  for (const limit = cells + (count << 3); cells < limit; cells += 8, from += stride) {
    setCell(cells, from, width);
  }
}

/** Values that each follow their length. */
export function prefixedCells(from: usize, end: usize, cells: usize, count: u32): bool {
  for (const limit = cells + (count << 3); cells < limit; cells += 8) {
    const length = load<u32>(from);
    from += 4;
    if (from > end || length > end - from) return false;
    setCell(cells, from, length);
    from += length;
  }
  return true;
}

/** Values that follow one another. Until then, `cells` holds their lengths as i64. */
export function adjacentCells(from: usize, end: usize, cells: usize, count: u32): bool {
  for (const limit = cells + (count << 3); cells < limit; cells += 8) {
    const length = load<u32>(cells);
    if (from > end || length > end - from) return false;
    setCell(cells, from, length);
    from += length;
  }
  return true;
}

/** The sum of every other u32: of cells' lengths, or of the low halves of i64 values. */
export function sumAlternate(from: usize, count: u32): f64 {
  let sum: u64 = 0;
  for (const end = from + (count << 3); from < end; from += 8) sum += <u64>load<u32>(from);
  return <f64>sum;
}

/** DELTA_BYTE_ARRAY: puts before each value so many bytes of the one before it. */
export function addPrefixes(prefixes: usize, cells: usize, count: u32, to: usize): bool {
  let previous = to;
  for (const limit = cells + (count << 3); cells < limit; cells += 8, prefixes += 8) {
    const shared = load<u32>(prefixes);
    const own = load<u32>(cells, 4);
    if (shared > to - previous) return false;
    copy(to, previous, shared);
    copy(to + shared, load<u32>(cells), own);
    setCell(cells, to, shared + own);
    previous = to;
    to += shared + own;
  }
  return true;
}

export function lookUpCells(
  indexes: usize,
  count: u32,
  entries: usize,
  entryCount: u32,
  cells: usize,
): bool {
  for (const end = indexes + (count << 2); indexes < end; indexes += 4, cells += 8) {
    const index = load<u32>(indexes);
    if (index >= entryCount) return false;
    store<u64>(cells, load<u64>(entries + (index << 3)));
  }
  return true;
}

/** Moves the cells of the values that are present to their rows, and gives the others `\N`. */
export function spreadCells(
  levels: usize,
  count: u32,
  cells: usize,
  present: u32,
  nullText: usize,
): void {
  for (let row = count; row-- > present;) {
    const cell = cells + (row << 3);
    if (at(levels, row) == 0) setCell(cell, nullText, 2);
    else store<u64>(cell, load<u64>(cells + (--present << 3)));
  }
}

/** Where the last call of `interleaveCells` stopped writing. */
let interleaved: usize = 0;

export function interleavedTo(): usize {
  return interleaved;
}

/** Makes lines of the next cell of each column, while they fit. Returns their number. */
export function interleaveCells(
  columns: usize,
  width: u32,
  rows: u32,
  to: usize,
  limit: usize,
): u32 {
  let row: u32 = 0;
  for (; row < rows; row++) {
    const line = to;
    for (let column: u32 = 0; column < width; column++) {
      const cell = at(columns, column) + (row << 3);
      const length = load<u32>(cell, 4);
      if (length >= limit - to) {
        interleaved = line;
        return row;
      }
      inline.always(copy(to, load<u32>(cell), length));
      to += length;
      store<u8>(to++, 9);
    }
    store<u8>(to - 1, 10);
  }
  interleaved = to;
  return row;
}

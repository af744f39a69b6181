// Finds the key and the class of clean lines, 32 bytes at a time. It stops at any line that needs
// judgement, and the row parser in src/tables has the last word on that one.
import { loadShort, xxh64 } from './hashes';
import { at, classIds, keyLengths, keyStarts, lineStarts, put } from './state';

const LF: u8 = 10;
const SPACE: u8 = 32;
const QUOTE: u8 = 34;
const BACKSLASH: u8 = 92;
const NO_COLUMN: i32 = -1;
/** Slots of 16 bytes: the fingerprint of a class field as it is written, and its class. */
const CLASS_SLOTS: u32 = 1 << 18;

let delimiter: u8 = 9;
let quoted: bool = false;
let width: u32 = 0;
let keyColumn: u32 = 0;
let classColumn: i32 = NO_COLUMN;
let fieldStarts: usize = 0;
let classTable: usize = 0;
let headerStart: u64 = 1;
let headerMask: u64 = 0;
let remembered: u32 = 0;
let stoppedAt: usize = 0;
let unknownClass: u64 = 0;

export function setDialect(
  separator: u8,
  hasQuotes: bool,
  columns: u32,
  key: u32,
  classField: i32,
  scratch: usize,
  table: usize,
): void {
  delimiter = separator;
  quoted = hasQuotes;
  width = columns;
  keyColumn = key;
  classColumn = classField;
  fieldStarts = scratch;
  classTable = table;
}

/** Lines that open like the header may repeat it. These are its first bytes, and a mask for them. */
export function setHeader(start: u64, mask: u64): void {
  headerStart = start;
  headerMask = mask;
}

export function scannedTo(): usize {
  return stoppedAt;
}

/** Whether the last scan stopped only because it had not met that class field before. */
export function scannedClass(): bool {
  return unknownClass != 0;
}

function slotOf(fingerprint: u64): usize {
  let index = <u32>((fingerprint * 0x9e3779b97f4a7c15) >> 46);
  let found = load<u64>(classTable + (index << 4));
  while (found != fingerprint && found != 0) {
    index = (index + 1) & (CLASS_SLOTS - 1);
    found = load<u64>(classTable + (index << 4));
  }
  return classTable + (index << 4);
}

export function rememberClass(id: u32): void {
  if (remembered >= CLASS_SLOTS / 2) return;
  remembered++;
  const slot = slotOf(unknownClass);
  store<u64>(slot, unknownClass);
  store<u32>(slot, id, 8);
}

function matches(low: v128, high: v128, byte: v128): u32 {
  return i8x16.bitmask(i8x16.eq(low, byte)) | (i8x16.bitmask(i8x16.eq(high, byte)) << 16);
}

/** Sets the top bit of each byte that is not ASCII, a quote or a backslash. */
function unusual(bytes: v128): v128 {
  const quotes = i8x16.eq(bytes, i8x16.splat(QUOTE));
  return v128.or(bytes, v128.or(quotes, i8x16.eq(bytes, i8x16.splat(BACKSLASH))));
}

/** Whether a line with unusual bytes has them only where they change nothing. */
function isHarmless(line: usize, end: usize, key: usize, keyEnd: usize): bool {
  if (load<u8>(line) == BACKSLASH) return false;
  for (; key < keyEnd; key++) {
    if (load<u8>(key) > 127 || load<u8>(key) == BACKSLASH) return false;
  }
  for (; quoted && line < end; line++) if (load<u8>(line) == QUOTE) return false;
  return true;
}

export function scan(line: usize, end: usize, row: u32, capacity: u32): u32 {
  const separators = i8x16.splat(delimiter);
  const starts = fieldStarts;
  const columns = width;
  unknownClass = 0;
  while (line < end && row < capacity) {
    let fields: u32 = 1;
    let odd: u32 = 0;
    let next = line;
    put(starts, 0, <u32>line);
    for (; ; next += 32) {
      const low = v128.load(next);
      const high = v128.load(next, 16);
      const ends = matches(low, high, i8x16.splat(LF));
      const inLine = (ends - 1) & ~ends;
      odd |= (i8x16.bitmask(unusual(low)) | (i8x16.bitmask(unusual(high)) << 16)) & inLine;
      let found = matches(low, high, separators) & inLine;
      for (; found != 0 && fields <= columns; found &= found - 1) {
        put(starts, fields++, <u32>next + ctz(found) + 1);
      }
      if (ends != 0) {
        next += ctz(ends) + 1;
        break;
      }
    }
    if (fields != columns || (load<u64>(line) & headerMask) == headerStart) break;
    put(starts, fields, <u32>next);

    const key = at(starts, keyColumn);
    const keyEnd = at(starts, keyColumn + 1) - 1;
    if (key == keyEnd || load<u8>(key) <= SPACE || load<u8>(keyEnd - 1) <= SPACE) break;
    if (odd != 0 && !isHarmless(line, next, key, keyEnd)) break;

    let id: u32 = 0;
    if (classColumn != NO_COLUMN) {
      const field = at(starts, classColumn);
      const length = at(starts, classColumn + 1) - 1 - field;
      const fingerprint =
        length < 8
          ? loadShort(field, length) | ((<u64>(length + 1)) << 56)
          : xxh64(field, length) | 0x8000000000000000;
      const slot = slotOf(fingerprint);
      if (load<u64>(slot) == 0) {
        unknownClass = fingerprint;
        break;
      }
      id = load<u32>(slot, 8);
    }
    put(keyStarts, row, key);
    put(keyLengths, row, keyEnd - key);
    put(classIds, row, id);
    put(lineStarts, row++, <u32>line);
    line = next;
  }
  stoppedAt = line;
  return row;
}

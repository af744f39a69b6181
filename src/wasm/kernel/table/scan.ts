// Finds the key and the class of clean lines, 32 bytes at a time. It stops at any line that needs
// judgement, and the row parser in src/inputs/rows has the last word on that one.
import { convertKey, keyForm, KeyForm } from './keys';
import { loadShort, xxh64 } from '../hashes';
import { at, classIds, keyLengths, keyStarts, lineStarts, put } from '../state';

const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;
const QUOTE: u8 = 34;
const BACKSLASH: u8 = 92;
const NO_COLUMN: i32 = -1;
/** Slots of 16 bytes: the fingerprint of a class field as it is written, and its class. */
const CLASS_SLOTS: u32 = 1 << 18;

/** In the order of QUOTING in src/filters/rows/key-reader.ts. */
enum Quoting {
  /** Quotes are text. */
  None,
  /** They are text, unless the row parser finds a field plainly quoted. */
  Loose,
  Doubled,
  Backslashed,
  /** Any byte is part of the key. */
  Verbatim,
}

let delimiter: u8 = 9;
let quoting: u32 = Quoting.None;
let width: u32 = 0;
let keyColumn: u32 = 0;
let classColumn: i32 = NO_COLUMN;
let fieldStarts: usize = 0;
let classTable: usize = 0;
let keyName: u64 = 0;
let commentStart: i32 = -1;

let remembered: u32 = 0;
let stoppedAt: usize = 0;
let unknownClass: u64 = 0;

export function setDialect(
  separator: u8,
  quotes: u32,
  columns: u32,
  key: u32,
  classField: i32,
  scratch: usize,
  table: usize,
): void {
  delimiter = separator;
  quoting = quotes;
  width = columns;
  keyColumn = key;
  classColumn = classField;
  fieldStarts = scratch;
  classTable = table;
}

/** A field's first bytes and its length. */
function opening(field: usize, length: u32): u64 {
  return loadShort(field, min<u32>(length, 7)) | ((<u64>min<u32>(length, 255)) << 56);
}

/** A line whose key is like its column's name may repeat the header, and one that opens so may be a comment. */
export function setSuspects(name: usize, nameLength: u32, commentByte: i32): void {
  keyName = opening(name, nameLength);
  commentStart = commentByte;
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

/** A field may mean another class in a file of another form. */
export function forgetClasses(): void {
  if (remembered > 0) memory.fill(classTable, 0, CLASS_SLOTS << 4);
  remembered = 0;
}

function matches(low: v128, high: v128, byte: v128): u32 {
  return i8x16.bitmask(i8x16.eq(low, byte)) | (i8x16.bitmask(i8x16.eq(high, byte)) << 16);
}

/** Sets the top bit of each byte that is not ASCII, a quote, a backslash or a line break in quotes. */
function unusual(bytes: v128): v128 {
  const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE)), i8x16.eq(bytes, i8x16.splat(CR)));
  return v128.or(v128.or(bytes, marks), i8x16.eq(bytes, i8x16.splat(BACKSLASH)));
}

/** Whether a key has no byte that the row parser would change. */
function isPlain(key: usize, end: usize): bool {
  for (; key < end; key += 16) {
    const odd = i8x16.bitmask(unusual(v128.load(key)));
    if (odd != 0) return key + ctz(odd) >= end;
  }
  return true;
}

function hasPair(line: usize, end: usize, pair: u16): bool {
  for (; line < end; line++) if (load<u16>(line) == pair) return true;
  return false;
}

/** Cuts a line again, at the delimiters outside quotes. False unless every quote opens or closes a whole field. */
function cutQuoted(line: usize, end: usize): bool {
  const starts = fieldStarts;
  const columns = width;
  let fields: u32 = 1;
  let inside: u32 = 0;
  // Whether the byte before this block may stand before an opening quote, and whether it was a closing one.
  let opened: u32 = 1;
  let closed: u32 = 0;
  for (let block = line; block < end; block += 32) {
    const low = v128.load(block);
    const high = v128.load(block, 16);
    const inLine: u32 = end - block < 32 ? (1 << (end - block)) - 1 : 0xffffffff;
    const quotes = matches(low, high, i8x16.splat(QUOTE)) & inLine;
    let within = quotes ^ (quotes << 1);
    within ^= within << 2;
    within ^= within << 4;
    within ^= within << 8;
    within = within ^ (within << 16) ^ inside;
    const cuts = matches(low, high, i8x16.splat(delimiter)) & inLine & ~within;
    const closes = quotes & ~within;
    // A doubled quote closes and opens again.
    const mayOpen = ((cuts | closes) << 1) | opened;
    const mustEnd = ((closes << 1) | closed) & inLine;
    const ends = cuts | quotes | matches(low, high, i8x16.splat(LF));
    if (((quotes & within & ~mayOpen) | (mustEnd & ~ends)) != 0) return false;
    for (let found = cuts; found != 0; found &= found - 1) {
      if (fields == columns) return false;
      put(starts, fields++, <u32>block + ctz(found) + 1);
    }
    inside = <u32>((<i32>within) >> 31);
    opened = (cuts | closes) >> 31;
    closed = closes >> 31;
  }
  return fields == columns && inside == 0;
}

export function scan(line: usize, end: usize, row: u32, capacity: u32): u32 {
  const separators = i8x16.splat(delimiter);
  const starts = fieldStarts;
  const columns = width;
  const mode = quoting;
  const isQuoted = mode == Quoting.Doubled || mode == Quoting.Backslashed;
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
      let found = isQuoted && odd != 0 ? 0 : matches(low, high, separators) & inLine;
      for (; found != 0 && fields <= columns; found &= found - 1) {
        put(starts, fields++, <u32>next + ctz(found) + 1);
      }
      if (ends != 0) {
        next += ctz(ends) + 1;
        break;
      }
    }
    const hasQuotes = isQuoted && odd != 0;
    if (hasQuotes ? !cutQuoted(line, next) : fields != columns) break;
    if (<i32>load<u8>(line) == commentStart) break;
    put(starts, columns, <u32>next);

    let key: usize = at(starts, keyColumn);
    let keyEnd: usize = at(starts, keyColumn + 1) - 1;
    if (hasQuotes && load<u8>(key) == QUOTE) {
      key++;
      keyEnd--;
    }
    if (key == keyEnd || opening(key, keyEnd - key) == keyName) break;
    if (mode == Quoting.Verbatim) {
      if (load<u8>(key) == 0 || (odd != 0 && keyForm != KeyForm.AsItIs)) break;
    } else if (load<u8>(key) <= SPACE || load<u8>(keyEnd - 1) <= SPACE) break;
    else if (odd != 0) {
      if (load<u8>(line) == BACKSLASH || !isPlain(key, keyEnd)) break;
      if (mode == Quoting.Loose && hasPair(line, next, 0x2222)) break;
      if (mode == Quoting.Backslashed && hasPair(line, next, 0x225c)) break;
    }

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
    if (keyForm != KeyForm.AsItIs && !convertKey(row)) break;
    put(classIds, row, id);
    put(lineStarts, row++, <u32>line);
    line = next;
  }
  stoppedAt = line;
  return row;
}

// The scanner of delimited text. It fills a record for each line, 32 bytes at a time. A line of which
// it cannot be sure is marked as odd, and left to the row parser in src/table/parser.ts.
import { BACKSLASH, CR, LF, QUOTE, TAB } from '../../../base/ascii';
import { NAME_TABLE_BYTES, NULL_LENGTH, RECORD_FLAGS, RecordFlag, Syntax } from '../../constants';
import { loadShort } from '../hashes';
import { CONTROL_START, findByte, matches, NULL_FIELD } from '../lines';
import { setCell } from '../state';
import { hoisted } from '../tile';
import { betweenQuotes } from './quotes';
import {
  chosen,
  chosenEnd,
  constantFlags,
  flagsOf,
  noteFlags,
  recordBytes,
  records,
  startScan,
  unusual,
} from './records';

let syntax: Syntax = Syntax.Unknown;
let delimiter: u8 = TAB;
let hasEscapes = false;
let emptyIsNull = false;
let width: u32 = 0;
let fieldStarts: usize = 0;

/** `starts` has room for `fields` + 2 words. Under `emptyNulls`, an unquoted empty field is null. */
export function setDialect(
  kind: Syntax,
  separator: u8,
  escapes: bool,
  emptyNulls: bool,
  fields: u32,
  starts: usize,
): void {
  syntax = kind;
  delimiter = separator;
  hasEscapes = escapes;
  emptyIsNull = emptyNulls;
  width = fields;
  fieldStarts = starts;
}

let commentByte: i32 = -1;
let namedField: u32 = 0;
let unnamedFields: u32 = 0;
let names: usize = 0;

/**
 * Marks as odd the lines that may be comments, by their first byte, or headers, by one field; and those
 * with a value in one of the `unnamed` fields at the end. `table` has NAME_TABLE_BYTES, for `addName`.
 */
export function setSuspects(comment: i32, field: u32, unnamed: u32, table: usize): void {
  commentByte = comment;
  namedField = field;
  unnamedFields = unnamed;
  names = table;
  memory.fill(table, 0, NAME_TABLE_BYTES);
}

function hashName(name: usize, length: u32): u64 {
  return (loadShort(name, min<u32>(length, 7)) | ((<u64>(length + 1)) << 56)) * 0x9e3779b97f4a7c15;
}

function slotOfName(hash: u64): usize {
  return names + ((<u32>(hash >> 56)) << 3);
}

/** A slot has the bits of all hashes that fall to it, so a name is never missed. */
export function addName(name: usize, length: u32): void {
  const hash = hashName(name, length);
  store<u64>(slotOfName(hash), load<u64>(slotOfName(hash)) | hash);
}

const BYTE_ORDER_MARK: u32 = 0xbfbbef;

/** Whether the row parser will take the line for a row: it is not blank, a comment or a control record. */
function isSurelyRow(line: usize, end: usize): bool {
  const first: u32 = load<u8>(line);
  if (<i32>first == commentByte) return false;

  if (syntax == Syntax.WholeLine) return first != 0 && first != LF;
  if (load<u16>(line) == CONTROL_START || load<u32>(line) << 8 == BYTE_ORDER_MARK << 8)
    return false;
  for (; line < end; line++) {
    const byte: u32 = load<u8>(line);
    if (byte - 33 < 94 && byte != delimiter && byte != QUOTE) return true;
    // Unicode's blanks start with C2, E1, E2, E3 80 or EF.
    if (byte > 0xc2 && byte - 0xe1 > 1 && byte != 0xef && load<u16>(line) != 0x80e3) return true;
  }
  return false;
}

let breaksAreLf = true;

/** Says whether each line break in quotes was written as LF. If not, only the reader can restore them. */
export function setLineBreaks(areLf: bool): void {
  breaksAreLf = areLf;
}

let decoded: usize = 0;
let decodedEnd: usize = 0;

/** Fills the cell of a value that has a quote, a backslash or a control character. False if the line is odd. */
function decode(cell: usize, from: usize, end: usize): bool {
  if (syntax == Syntax.WholeLine) return true;
  if (end - from == 2 && load<u16>(from) == NULL_FIELD && (hasEscapes || load<u8>(end) != QUOTE)) {
    store<i32>(cell, NULL_LENGTH, 4);
    return true;
  }
  if (
    (hasEscapes || syntax == Syntax.Backslashed) &&
    findByte(from, end, BACKSLASH, BACKSLASH) < end
  )
    return false;
  if (syntax == Syntax.Unquoted) return hasEscapes || load<u8>(from) != QUOTE;
  if (findByte(from, end, QUOTE, CR) == end) return true;
  if (end - from > decodedEnd - decoded) return false;
  if (!breaksAreLf && findByte(from, end, CR, CR) < end) return false;
  const start = decoded;
  for (; from < end; from += load<u8>(from) == QUOTE ? 2 : 1)
    store<u8>(decoded++, load<u8>(from) == CR ? LF : load<u8>(from));
  setCell(cell, start, decoded - start);
  return true;
}

/** The flags that a cell gives its record. It decodes the cell if that is needed. */
function inspect(cell: usize, from: usize, end: usize): u32 {
  const flags = inline.always(flagsOf(from, end));
  inline.always(noteFlags(flags));
  return flags | u32((flags & RecordFlag.Special) != 0 && !decode(cell, from, end));
}

/** The bytes that follow an unescaped backslash. `escaped` has bit 0 if the first byte does. */
function afterBackslashes(backslashes: u64, escaped: u64): u64 {
  for (let left = backslashes; (left &= ~escaped) != 0; left &= left - 1)
    escaped |= (left & -left) << 1;
  return escaped;
}

/** Marks a record that needs a second look, until it has had that. */
const SUSPECT: u32 = 16;
let anySuspect = false;

/**
 * Fills up to `capacity` records from number `first` on, and returns how many. The record after them gets
 * the address of the next line. Those with any of `oddFlags` are odd. Unquoted values go from `to` to `limit`.
 */
export function scanDelimited(
  line: usize,
  end: usize,
  first: u32,
  capacity: u32,
  oddFlags: u32,
  to: usize,
  limit: usize,
): u32 {
  const table = records + first * recordBytes;
  const last = table + capacity * recordBytes;
  // The first pass is compiled twice, so that text without quotes does not pay for them.
  const stop =
    syntax >= Syntax.Doubled
      ? inline.always(cutLines(line, end, table, last, true))
      : inline.always(cutLines(line, end, table, last, false));
  decoded = to;
  decodedEnd = limit;
  startScan();
  for (let record = table; anySuspect && record < stop; record += recordBytes) {
    let flags = load<u32>(record, RECORD_FLAGS);
    if ((flags & (SUSPECT | RecordFlag.Odd)) != SUSPECT) continue;
    flags = constantFlags | u32(!isSurelyRow(load<u32>(record), load<u32>(record + recordBytes)));
    for (let pair = chosen; pair < chosenEnd; pair += 8) {
      const cell = record + load<u32>(pair, 4);
      flags |= inline.always(inspect(cell, load<u32>(cell), load<u32>(cell) + load<u32>(cell, 4)));
    }
    store<u32>(record, flags | u32((flags & oddFlags) != 0), RECORD_FLAGS);
  }
  if (emptyIsNull) markEmptyCells(table, stop);
  return (stop - table) / recordBytes;
}

/** Makes nulls of the empty cells that stood in no quotes. */
function markEmptyCells(record: usize, stop: usize): void {
  for (; record < stop; record += recordBytes) {
    if ((load<u32>(record, RECORD_FLAGS) & RecordFlag.Odd) != 0) continue;
    for (let pair = chosen; pair < chosenEnd; pair += 8) {
      const cell = record + load<u32>(pair, 4);
      if (load<u32>(cell, 4) == 0 && load<u8>(load<u32>(cell)) != QUOTE)
        store<i32>(cell, NULL_LENGTH, 4);
    }
  }
}

/** The first pass: finds the cells of each line, without a call. Returns the record after the last. */
function cutLines(
  line: usize,
  end: usize,
  record: usize,
  lastRecord: usize,
  isQuoted: bool,
): usize {
  const separators = i8x16.splat(delimiter);
  const lineEnds = hoisted(i8x16.splat(LF));
  const quotes = hoisted(i8x16.splat(QUOTE));
  const backslashes = hoisted(i8x16.splat(BACKSLASH));
  const controls = hoisted(i8x16.splat(CR + 1));
  const starts = fieldStarts;
  const named = starts + (namedField << 2);
  const last = starts + (width << 2);
  let marked: u32 = 0;
  for (; line < end && record < lastRecord; record += recordBytes) {
    // A mask has a bit for each of 32 bytes.
    let special: u32 = 0;
    let flaws: u32 = 0;
    // Bit 0 carries the last byte's state over to the next 32.
    let inQuotes: u32 = 0;
    let afterCut: u32 = 1;
    let afterClosing: u32 = 0;
    let escaped: u64 = 0;
    let place = starts;
    let next = line;
    store<u32>(place, line);
    for (; ; next += 32) {
      const low = v128.load(next);
      const high = v128.load(next, 16);
      const ends = matches(low, high, lineEnds);
      const inLine = (ends - 1) & ~ends;
      let cuts = matches(low, high, separators) & inLine;
      let found =
        inLine &
        (i8x16.bitmask(unusual(low, quotes, backslashes, controls)) |
          (i8x16.bitmask(unusual(high, quotes, backslashes, controls)) << 16));
      if (isQuoted) {
        let marks = matches(low, high, quotes) & inLine;
        if (syntax == Syntax.Backslashed) {
          escaped = afterBackslashes(matches(low, high, backslashes), escaped >> 32);
          marks &= ~(<u32>escaped);
        }
        const inside = betweenQuotes(marks ^ inQuotes);
        const opening = marks & inside;
        const closing = marks & ~inside;
        cuts &= ~inside;
        afterCut |= cuts << 1;
        afterClosing |= closing << 1;
        // A quote opens at a field's start and closes at its end, unless it is doubled.
        flaws |= (opening & ~(afterCut | afterClosing)) | (afterClosing & ~(cuts | ends | opening));
        found = (found & ~marks) | (opening & afterClosing);
        inQuotes = inside >> 31;
        afterCut = cuts >> 31;
        afterClosing = closing >> 31;
      }
      special |= found & ~cuts;
      for (; cuts != 0 && place < last; cuts &= cuts - 1)
        store<u32>((place += 4), next + ctz(cuts) + 1);
      if (ends == 0) continue;
      next += ctz(ends) + 1;
      store<u32>((place += 4), next);
      flaws |= inQuotes | u32(place != last);
      break;
    }

    if (unnamedFields != 0)
      flaws |= (next - load<u32>(last - (unnamedFields << 2))) ^ unnamedFields;
    let flags: u32 = RecordFlag.Odd;
    if (flaws == 0) {
      const name: usize = load<u32>(named);
      const skip = u32(isQuoted && load<u8>(name) == QUOTE);
      const hash = inline.always(hashName(name + skip, load<u32>(named, 4) - 1 - name - 2 * skip));
      flags = u32((hash & ~load<u64>(inline.always(slotOfName(hash)))) == 0);
      // A line that starts with a digit or a letter is a row, unless it is a comment.
      const first: u32 = load<u8>(line + u32(isQuoted && load<u8>(line) == QUOTE));
      const isRow = first - 48 < 75 && first != delimiter && <i32>first != commentByte;
      if (special != 0 || !isRow) flags |= SUSPECT;
      for (let pair = chosen; pair < chosenEnd; pair += 8) {
        const choice = load<u64>(pair);
        const field = starts + ((<u32>choice) << 2);
        const from: usize = load<u32>(field);
        const quote = u32(isQuoted && load<u8>(from) == QUOTE);
        setCell(
          record + <u32>(choice >> 32),
          from + quote,
          load<u32>(field, 4) - 1 - from - 2 * quote,
        );
      }
    }
    marked |= flags;
    setCell(record, line, flags | constantFlags);
    line = next;
  }
  store<u32>(record, line);
  anySuspect = marked >= SUSPECT;
  return record;
}

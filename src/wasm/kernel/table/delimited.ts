// The scanner of delimited text. It fills a record for each line, 32 bytes at a time. A line of which
// it cannot be sure is marked as odd, and left to the row parser in src/table/parser.ts.
import { BACKSLASH, CR, LF, QUOTE, TAB } from '../../../base/ascii';
import { NULL_LENGTH, RECORD_FLAGS, RecordFlag, Syntax } from '../../constants';
import { loadShort } from '../hashes';
import { CONTROL_START, findByte, NULL_FIELD } from '../lines';
import { at, put, setCell } from '../state';
import { hoisted } from '../tile';
import { closingQuote } from './quotes';
import { flagsOf, recordBytes, records, unusual } from './records';

let syntax: Syntax = Syntax.Unknown;
let delimiter: u8 = TAB;
let hasEscapes = false;
let isLoose = false;
let width: u32 = 0;
let fieldStarts: usize = 0;

/** `starts` has room for `fields` + 2 words. `loose` is as in `Dialect`. */
export function setDialect(
  kind: Syntax,
  separator: u8,
  escapes: bool,
  loose: bool,
  fields: u32,
  starts: usize,
): void {
  syntax = kind;
  delimiter = separator;
  hasEscapes = escapes;
  isLoose = loose;
  width = fields;
  fieldStarts = starts;
}

let chosen: usize = 0;
let chosenEnd: usize = 0;
let constantFlags: u32 = 0;

/** Takes pairs of u32: a field's number, and its cell's offset in a record. Other cells are constants. */
export function setChosenFields(pairs: usize, count: u32, flagsOfConstants: u32): void {
  chosen = pairs;
  chosenEnd = pairs + (count << 3);
  constantFlags = flagsOfConstants;
}

let commentByte: i32 = -1;
let namedField: u32 = 0;
let namePrefix: u64 = 0;

/** Marks as odd the lines that may be comments or repeated headers: by their first byte, or by one field. */
export function setSuspects(comment: i32, field: u32, name: usize, nameLength: i32): void {
  commentByte = comment;
  namedField = field;
  namePrefix = nameLength < 0 ? <u64>-1 : prefix(name, nameLength);
}

/** A field's first seven bytes, and its length. */
function prefix(field: usize, length: u32): u64 {
  return loadShort(field, min<u32>(length, 7)) | ((<u64>min<u32>(length, 127)) << 56);
}

/** Whether the row parser will take the line for a row: it is not blank, a comment or a control record. */
function isSurelyRow(line: usize, end: usize): bool {
  if (<i32>load<u8>(line) == commentByte) return false;
  if (syntax == Syntax.WholeLine) return load<u8>(line) != 0 && load<u8>(line) != LF;
  if (load<u16>(line) == CONTROL_START) return false;
  for (; line < end; line++) {
    const byte: u32 = load<u8>(line);
    if (byte - 33 < 94 && byte != delimiter && byte != QUOTE) return true;
  }
  return false;
}

/** Finds the fields of a line with quotes. Returns their number; 0 unless each quote belongs to a quoted field. */
function cutQuoted(field: usize, end: usize): u32 {
  const escape = syntax == Syntax.Backslashed ? BACKSLASH : QUOTE;
  let fields: u32 = 0;
  for (; field < end; field++) {
    if (fields == width) return 0;
    put(fieldStarts, fields++, field);
    if (load<u8>(field) == QUOTE) field = inline.always(closingQuote(field + 1, end, escape)) + 1;
    else field = inline.always(findByte(field, end - 1, delimiter, QUOTE));
    if (field >= end || (load<u8>(field) != delimiter && field != end - 1)) return 0;
  }
  return fields;
}

let decoded: usize = 0;
let decodedEnd: usize = 0;

/** Fills the cell of a value that has a quote, a backslash or a control character. False if the line is odd. */
function decode(cell: usize, from: usize, end: usize): bool {
  if (syntax == Syntax.WholeLine) return true;
  if (end - from == 2 && load<u16>(from) == NULL_FIELD) {
    store<i32>(cell, NULL_LENGTH, 4);
    return true;
  }
  if (
    (hasEscapes || syntax == Syntax.Backslashed) &&
    findByte(from, end, BACKSLASH, BACKSLASH) < end
  )
    return false;
  if (syntax == Syntax.Unquoted) return !isLoose || load<u8>(from) != QUOTE;
  if (findByte(from, end, QUOTE, CR) == end) return true;
  if (end - from > decodedEnd - decoded) return false;
  const start = decoded;
  for (; from < end; from += load<u8>(from) == QUOTE ? 2 : 1)
    store<u8>(decoded++, load<u8>(from) == CR ? LF : load<u8>(from));
  setCell(cell, start, decoded - start);
  return true;
}

/** Fills the cells of a line that has unusual bytes, and returns its flags. */
function scanUnusual(line: usize, end: usize, fields: u32, record: usize): u32 {
  const isQuoted = syntax >= Syntax.Doubled;
  if ((isQuoted ? inline.always(cutQuoted(line, end)) : fields) != width) return RecordFlag.Odd;
  put(fieldStarts, width, end);
  const name: usize = at(fieldStarts, namedField);
  const quotes = u32(isQuoted && load<u8>(name) == QUOTE);
  if (prefix(name + quotes, at(fieldStarts, namedField + 1) - 1 - name - 2 * quotes) == namePrefix)
    return RecordFlag.Odd;
  let flags: u32 = 0;
  for (let pair = chosen; pair < chosenEnd; pair += 8) {
    const field: usize = at(fieldStarts, load<u32>(pair));
    const quote = u32(isQuoted && load<u8>(field) == QUOTE);
    const from = field + quote;
    const stop: usize = at(fieldStarts, load<u32>(pair) + 1) - 1 - quote;
    const cell = record + load<u32>(pair, 4);
    const own = inline.always(flagsOf(from, stop));
    setCell(cell, from, stop - from);
    if ((own & RecordFlag.Special) != 0 && !decode(cell, from, stop)) return RecordFlag.Odd;
    flags |= own;
  }
  return flags;
}

function matches(low: v128, high: v128, bytes: v128): u32 {
  return i8x16.bitmask(i8x16.eq(low, bytes)) | (i8x16.bitmask(i8x16.eq(high, bytes)) << 16);
}

let seenFlags: u32 = 0;

/** The flags of all records of the last scan together. */
export function scannedFlags(): u32 {
  return seenFlags;
}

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
  const separators = i8x16.splat(delimiter);
  const lineEnds = hoisted(i8x16.splat(LF));
  const quotes = hoisted(i8x16.splat(QUOTE));
  const backslashes = hoisted(i8x16.splat(BACKSLASH));
  const controls = hoisted(i8x16.splat(CR + 1));
  const starts = fieldStarts;
  const columns = width;
  const isQuoted = syntax >= Syntax.Doubled;
  let record = records + first * recordBytes;
  let count: u32 = 0;
  decoded = to;
  decodedEnd = limit;
  seenFlags = constantFlags;
  for (; line < end && count < capacity; count++, record += recordBytes) {
    let fields: u32 = 1;
    let odd: u32 = 0;
    let next = line;
    put(starts, 0, line);
    for (; ; next += 32) {
      const low = v128.load(next);
      const high = v128.load(next, 16);
      const ends = matches(low, high, lineEnds);
      const inLine = (ends - 1) & ~ends;
      const cuts = matches(low, high, separators) & inLine;
      const found =
        i8x16.bitmask(unusual(low, quotes, backslashes, controls)) |
        (i8x16.bitmask(unusual(high, quotes, backslashes, controls)) << 16);
      odd |= found & inLine & ~cuts;
      for (
        let left = isQuoted && odd != 0 ? 0 : cuts;
        left != 0 && fields <= columns;
        left &= left - 1
      )
        put(starts, fields++, next + ctz(left) + 1);
      if (ends != 0) {
        next += ctz(ends) + 1;
        break;
      }
    }
    let flags: u32 = RecordFlag.Odd;
    if (syntax != Syntax.Unknown && inline.always(isSurelyRow(line, next))) {
      if (odd != 0) {
        flags = scanUnusual(line, next, fields, record);
        seenFlags |= flags;
      } else if (fields == columns) {
        put(starts, fields, next);
        const name: usize = at(starts, namedField);
        flags = u32(prefix(name, at(starts, namedField + 1) - 1 - name) == namePrefix);
        for (let pair = chosen; pair < chosenEnd; pair += 8) {
          const place = starts + (load<u32>(pair) << 2);
          const from = load<u32>(place);
          setCell(record + load<u32>(pair, 4), from, load<u32>(place, 4) - 1 - from);
        }
      }
    }
    store<u32>(record, line);
    store<u32>(record, flags | constantFlags | u32((flags & oddFlags) != 0), RECORD_FLAGS);
    line = next;
  }
  store<u32>(record, line);
  return count;
}

// Makes tidy lines from the chosen fields of clean ones. It stops at any line that needs judgement.
// A piece of a new line is 16 bytes: up to 8 of text, u32 column, u8 length of the text, u8 form.
import { copyBytes, LF, TAB } from '../lines';
import { at, put } from '../state';
import { hoisted } from '../tile';

const SPACE: u8 = 32;
const QUOTE: u8 = 34;
const ZERO: u8 = 48;
const BACKSLASH: u8 = 92;
const NULL: u16 = 0x4e5c;
/** Every number of so many digits is a long. */
const SAFE_DIGITS: u32 = 18;

/** What follows a piece's text. */
const enum Form {
  End,
  Value,
  Key,
  Folded,
  Long,
}

const enum Quoting {
  None,
  /** Quotes are text, unless one is doubled. */
  Loose,
  Strict,
}

let pieces: usize = 0;
let longest: u32 = 0;
let delimiter: u8 = TAB;
let quoting: Quoting = Quoting.None;
let width: u32 = 0;
let fieldStarts: usize = 0;
let headerStart: u64 = 1;
let headerMask: u64 = 0;
let stoppedAt: usize = 0;
let lines: u32 = 0;

export function setProjection(
  list: usize,
  longestLine: u32,
  separator: u8,
  quotes: Quoting,
  columns: u32,
  scratch: usize,
  header: u64,
  mask: u64,
): void {
  pieces = list;
  longest = longestLine;
  delimiter = separator;
  quoting = quotes;
  width = columns;
  fieldStarts = scratch;
  headerStart = header;
  headerMask = mask;
}

export function projectedTo(): usize {
  return stoppedAt;
}

export function projectedLines(): u32 {
  return lines;
}

/** Whether a value is written in a tidy line just as it stands. */
function isTidy(from: usize, length: u32): bool {
  if (length == 2 && load<u16>(from) == NULL) return true;
  for (const end = from + length; from < end; from++)
    if (load<u8>(from) == BACKSLASH || load<u8>(from) == TAB) return false;
  return true;
}

/** Where a number starts without its leading zeros, or 0 if it has more than digits. */
function significant(from: usize, end: usize): usize {
  while (from + 1 < end && load<u8>(from) == ZERO) from++;
  for (let digit = from; digit < end; digit++) if (<u32>load<u8>(digit) - ZERO > 9) return 0;
  return end - from > SAFE_DIGITS ? 0 : from;
}

/** Writes lines at `to` until `enough` is passed, and returns where they end. */
export function projectLines(line: usize, end: usize, to: usize, enough: usize, utf8: bool): usize {
  const separators = i8x16.splat(delimiter);
  const lineEnds = hoisted(i8x16.splat(LF));
  const backslashes = hoisted(i8x16.splat(BACKSLASH));
  const quotes = hoisted(i8x16.splat(QUOTE));
  const spaces = hoisted(i8x16.splat(SPACE));
  const tabs = i8x16.splat(delimiter == TAB ? BACKSLASH : TAB);
  const anyQuote = i8x16.splat(quoting == Quoting.Strict ? -1 : 0);
  const isLoose = quoting == Quoting.Loose;
  const highBits = i8x16.splat(utf8 ? 0 : -1);
  const starts = fieldStarts;
  const columns = width;
  let count: u32 = 0;
  for (; line < end && to < enough; count++) {
    let fields: u32 = 1;
    let doubtful: u32 = 0;
    let special: u32 = 0;
    let next = line;
    put(starts, 0, line);
    for (; ; next += 16) {
      const bytes = v128.load(next);
      const ends = i8x16.bitmask(i8x16.eq(bytes, lineEnds));
      const inLine = (ends - 1) & ~ends;
      const counts = isLoose ? i8x16.eq(v128.load(next, 1), quotes) : anyQuote;
      const opens = v128.and(i8x16.eq(bytes, quotes), counts);
      doubtful |= i8x16.bitmask(v128.or(opens, v128.and(bytes, highBits))) & inLine;
      special |=
        i8x16.bitmask(v128.or(i8x16.eq(bytes, backslashes), i8x16.eq(bytes, tabs))) & inLine;
      let found = i8x16.bitmask(i8x16.eq(bytes, separators)) & inLine;
      for (; found != 0 && fields <= columns; found &= found - 1)
        put(starts, fields++, next + ctz(found) + 1);
      if (ends != 0) {
        next += ctz(ends) + 1;
        break;
      }
    }
    if (fields != columns || doubtful != 0 || next - line > longest) break;
    if ((load<u64>(line) & headerMask) == headerStart || load<u8>(line) == BACKSLASH) break;
    put(starts, fields, next);

    let out = to;
    let form: u32;
    for (let piece = pieces; ; piece += 16) {
      store<u64>(out, load<u64>(piece));
      out += load<u8>(piece, 12);
      form = load<u8>(piece, 13);
      if (form == Form.End) break;
      let from: usize = at(starts, load<u32>(piece, 8));
      const stop: usize = at(starts, load<u32>(piece, 8) + 1) - 1;
      if (form == Form.Value) {
        if (special != 0 && !isTidy(from, stop - from)) break;
        if (stop - from > 16) copyBytes(out, from, stop - from);
        else v128.store(out, v128.load(from));
        out += stop - from;
        continue;
      }
      if (from == stop || load<u8>(from) == SPACE || load<u8>(stop - 1) == SPACE) break;
      if (form == Form.Long && (from = significant(from, stop)) == 0) break;
      let unusual: u32 = 0;
      for (let place = out, rest = from; rest < stop; place += 16, rest += 16) {
        let bytes = v128.load(rest);
        const marks = v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, backslashes));
        const inKey = (1 << min<u32>(stop - rest, 16)) - 1;
        unusual |= i8x16.bitmask(v128.or(marks, i8x16.lt_s(bytes, spaces))) & inKey;
        if (form == Form.Folded) {
          const capitals = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(65)), i8x16.splat(26));
          bytes = v128.or(bytes, v128.and(capitals, spaces));
        }
        v128.store(place, bytes);
      }
      if (unusual != 0) break;
      out += stop - from;
    }
    if (form != Form.End) break;
    to = out;
    line = next;
  }
  stoppedAt = line;
  lines = count;
  return to;
}

// The kernel's grammar of quotes. `splitFields` in src/table/fields.ts defines it, and
// test/inputs/rows.test.js holds the two together.
import { BACKSLASH, CR, LF, QUOTE, SPACE } from '../../../base/ascii';
import { findByte, matches } from '../lines';
import { hoisted } from '../tile';

/** Sets the bits from each opening quote up to its closing one. */
export function betweenQuotes(quotes: u32): u32 {
  quotes ^= quotes << 1;
  quotes ^= quotes << 2;
  quotes ^= quotes << 4;
  quotes ^= quotes << 8;
  return quotes ^ (quotes << 16);
}

/** Where the quoted text that runs from `from` ends, or `end`. `escape` is a backslash, or else a quote. */
export function closingQuote(from: usize, end: usize, escape: u8): usize {
  while ((from = inline.always(findByte(from, end, QUOTE, escape))) < end) {
    if (load<u8>(from) == QUOTE && load<u8>(from, 1) != QUOTE) break;
    from += 2;
  }
  return min(from, end);
}

/** Whether a field ends here, perhaps after spaces. */
function endsField(place: usize, delimiter: u8): bool {
  while (load<u8>(place) == SPACE && delimiter != SPACE) place++;
  return load<u8>(place) == delimiter || load<u8>(place) == LF;
}

function lineStart(start: usize, place: usize): usize {
  while (place > start && load<u8>(place - 1) != LF) place--;
  return place;
}

/** Returns how many bytes it replaced. */
function replace(from: usize, end: usize, old: u8, byte: u8): u32 {
  let count: u32 = 0;
  for (; (from = inline.always(findByte(from, end, old, old))) < end; count++)
    store<u8>(from, byte);
  return count;
}

/** How far `skipWholeLines` last looked. */
let lookedTo: usize = 0;

/**
 * Passes over lines whose quotes all enclose whole fields, 32 bytes at a time, and returns the start of
 * the first that may not. `from` must be a field's start.
 */
function skipWholeLines(from: usize, end: usize, delimiter: u8): usize {
  const separators = i8x16.splat(delimiter);
  const lineEnds = hoisted(i8x16.splat(LF));
  const quotes = hoisted(i8x16.splat(QUOTE));
  // Bit 0 carries the last byte's state over to the next 32.
  let inQuotes: u32 = 0;
  let mayOpen: u32 = 1;
  let afterClosing: u32 = 0;
  let at = from;
  for (; at + 32 <= end; at += 32) {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    const ends = matches(low, high, lineEnds);
    const marks = matches(low, high, quotes);
    const borders = matches(low, high, separators) | ends | marks;
    const inside = betweenQuotes(marks ^ inQuotes);
    const closing = marks & ~inside;
    mayOpen |= borders << 1;
    afterClosing |= closing << 1;
    if (((ends & inside) | (marks & inside & ~mayOpen) | (afterClosing & ~borders)) != 0) break;
    if (ends != 0) from = at + 32 - clz(ends);
    inQuotes = inside >> 31;
    mayOpen = borders >> 31;
    afterClosing = closing >> 31;
  }
  lookedTo = at + 32;
  return from;
}

let folded: u32 = 0;

/**
 * Makes each record one line: an LF inside quotes becomes CR, of which whole lines have none. Returns
 * where the last whole record ends. Lines that open with the text at `comment` are passed over.
 */
export function foldRecords(
  start: usize,
  end: usize,
  delimiter: u8,
  escape: u8,
  isLoose: bool,
  comment: usize,
  commentBytes: u32,
): usize {
  folded = 0;
  lookedTo = escape == QUOTE ? 0 : end;
  for (let open = start; (open = inline.always(findByte(open, end, QUOTE, QUOTE))) < end; open++) {
    let before = open;
    while (before > start && load<u8>(before - 1) == SPACE && delimiter != SPACE) before--;
    if (before > start && load<u8>(before - 1) != delimiter && load<u8>(before - 1) != LF) continue;
    if (commentBytes > 0 && memory.compare(lineStart(start, open), comment, commentBytes) == 0)
      continue;
    if (open >= lookedTo) {
      open = skipWholeLines(open, end, delimiter) - 1;
      continue;
    }
    let close = inline.always(closingQuote(open + 1, end, escape));
    if (close == end) {
      const record = lineStart(start, open);
      folded -= replace(record, open, CR, LF);
      return record;
    }
    const breaks = inline.always(replace(open, close, LF, CR));
    folded += breaks;
    if (breaks == 0 && !inline.always(endsField(close + 1, delimiter))) {
      // A field that goes on after its closing quote is plain text, unless backslashes make it whole.
      if (!isLoose || load<u8>(close - 1) != BACKSLASH) continue;
      const lineEnd = findByte(close, end, LF, LF);
      close = closingQuote(open + 1, lineEnd, BACKSLASH);
      if (close == lineEnd || !endsField(close + 1, delimiter)) continue;
    }
    open = close;
  }
  return end;
}

/** How many line ends the last call of `foldRecords` folded. */
export function foldedLines(): u32 {
  return folded;
}

/** The start of the first line that has an odd number of quotes, or `end`. */
export function oddQuoteLine(start: usize, end: usize): usize {
  for (let at = start, inQuotes: u32 = 0; at < end; at += 32) {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    const inside = betweenQuotes(matches(low, high, i8x16.splat(QUOTE)) ^ inQuotes);
    const open = inside & matches(low, high, i8x16.splat(LF));
    if (open != 0) return at + ctz(open) < end ? lineStart(start, at + ctz(open)) : end;
    inQuotes = inside >> 31;
  }
  return end;
}

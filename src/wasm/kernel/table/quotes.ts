// Makes each record of quoted text one line; `splitFields` in src/inputs/rows has the same grammar.
const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;
const QUOTE: u8 = 34;
const BACKSLASH: u8 = 92;

let folded: u32 = 0;

/** The first of two bytes from `from` on, or `end`. */
function find(from: usize, end: usize, one: u8, other: u8): usize {
  const ones = i8x16.splat(one);
  const others = i8x16.splat(other);
  for (; from < end; from += 16) {
    const bytes = v128.load(from);
    const found = i8x16.bitmask(v128.or(i8x16.eq(bytes, ones), i8x16.eq(bytes, others)));
    if (found != 0) return min(end, from + ctz(found));
  }
  return end;
}

function lineStart(start: usize, place: usize): usize {
  while (place > start && load<u8>(place - 1) != LF) place--;
  return place;
}

function fold(from: usize, end: usize): void {
  for (from = find(from, end, LF, LF); from < end; from = find(from, end, LF, LF)) {
    store<u8>(from, CR);
    folded++;
  }
}

function unfold(from: usize, end: usize): void {
  for (from = find(from, end, CR, CR); from < end; from = find(from, end, CR, CR)) {
    store<u8>(from, LF);
    folded--;
  }
}

/**
 * Turns each LF inside quotes into CR, of which whole lines have none. Returns where the last whole
 * record ends. `escape` is a backslash, or else a quote; `comment` is text that opens lines to skip.
 */
export function foldRecords(
  start: usize,
  end: usize,
  delimiter: u8,
  escape: u8,
  comment: usize,
  commentBytes: u32,
): usize {
  folded = 0;
  for (
    let open = find(start, end, QUOTE, QUOTE);
    open < end;
    open = find(open + 1, end, QUOTE, QUOTE)
  ) {
    let before = open;
    while (before > start && load<u8>(before - 1) == SPACE && delimiter != SPACE) before--;
    if (before > start && load<u8>(before - 1) != delimiter && load<u8>(before - 1) != LF) continue;
    if (commentBytes > 0 && memory.compare(lineStart(start, open), comment, commentBytes) == 0)
      continue;

    let close = open;
    let spans = false;
    while (true) {
      close =
        escape == BACKSLASH
          ? find(close + 1, end, QUOTE, BACKSLASH)
          : find(close + 1, end, QUOTE, spans ? QUOTE : LF);
      if (close >= end) {
        const record = lineStart(start, open);
        unfold(record, open);
        return record;
      }
      if (load<u8>(close) == LF) spans = true;
      else if (load<u8>(close) == BACKSLASH || load<u8>(close, 1) == QUOTE) close++;
      else break;
    }
    if (escape == BACKSLASH) spans = find(open, close, LF, LF) < close;
    let after = close + 1;
    while (load<u8>(after) == SPACE && delimiter != SPACE) after++;
    if (spans) fold(open, close);
    // On one line, a field that goes on after its closing quote is plain text.
    if (spans || load<u8>(after) == delimiter || load<u8>(after) == LF) open = close;
  }
  return end;
}

/** How many line ends the last call folded. */
export function foldedLines(): u32 {
  return folded;
}

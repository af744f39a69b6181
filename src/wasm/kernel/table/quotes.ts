// The kernel's grammar of quotes. `splitFields` in src/table/fields.ts defines it, and
// test/inputs/rows.test.js holds the two together.
import { BACKSLASH, CR, LF, QUOTE, SPACE } from '../../../base/ascii';
import { findByte } from '../lines';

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
  for (let open = start; (open = inline.always(findByte(open, end, QUOTE, QUOTE))) < end; open++) {
    let before = open;
    while (before > start && load<u8>(before - 1) == SPACE && delimiter != SPACE) before--;
    if (before > start && load<u8>(before - 1) != delimiter && load<u8>(before - 1) != LF) continue;
    if (commentBytes > 0 && memory.compare(lineStart(start, open), comment, commentBytes) == 0)
      continue;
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

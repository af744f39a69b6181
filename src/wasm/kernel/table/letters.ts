// Keys with letters beyond ASCII. src/table/letters.ts fills the tables, and says which letters they hold.
import { BACKSLASH, QUOTE, SPACE, TAB } from '../../../base/ascii';
import { KNOWN_LETTERS } from '../../constants';
import { lowerAscii } from '../lines';
import { unusual } from './records';

let tables: usize = 0;

export function setLetters(address: usize): void {
  tables = address;
}

/**
 * Writes a key of UTF-8, as it is or with its case folded, and returns where it ends. Returns 0 if it
 * has a letter that is not in the table, or a control character other than tab and LF; or, `forLine`, one of
 * those two, a quote or a backslash. It never grows longer.
 */
export function writeLetters(
  to: usize,
  from: usize,
  end: usize,
  folds: bool,
  forLine: bool,
): usize {
  const quotes = i8x16.splat(forLine ? QUOTE : 0);
  const backslashes = i8x16.splat(forLine ? BACKSLASH : 0);
  const table = tables + (folds ? 4 * KNOWN_LETTERS : 0);
  while (from < end) {
    const bytes = v128.load(from);
    const found = unusual(bytes, quotes, backslashes, i8x16.splat(SPACE));
    // As a branch, this spares the next load its wait for the count below.
    if (i8x16.bitmask(found) == 0 && end - from > 16) {
      v128.store(to, folds ? inline.always(lowerAscii(bytes)) : bytes);
      to += 16;
      from += 16;
      continue;
    }
    let ascii = min<usize>(ctz(i8x16.bitmask(found) | 0x10000), end - from);
    if (ascii == 0 && load<i8>(from) >= 0) {
      if (forLine || <u32>load<u8>(from) - TAB > 1) return 0;
      ascii = 1;
    }
    v128.store(to, folds ? inline.always(lowerAscii(bytes)) : bytes);
    to += ascii;
    for (from += ascii; from < end && load<i8>(from) < 0;) {
      const word = load<u32>(from);
      const length = clz(~(word << 24));
      const bits =
        ((word & (0x7f >> length)) << 18) |
        ((word << 4) & 0x3f000) |
        ((word >> 10) & 0xfc0) |
        ((word >> 24) & 63);
      const code = bits >> (24 - 6 * length);
      const letter = code < KNOWN_LETTERS ? load<u32>(table + (code << 2)) : 0;
      if (letter == 0) return 0;
      store<u32>(to, letter);
      to += 4 - (clz(letter) >> 3);
      from += length;
    }
  }
  return to;
}

// Puts tidy lines before a filter, as a batch of rows whose keys are their first fields.
import { copyBytes, fieldEnd, nextLine } from '../lines';
import { at, keyLengths, keyStarts, put } from '../state';

const BACKSLASH: u8 = 92;

/** Returns the number of rows. The entry of `keyStarts` after the last holds their end. */
export function keyLines(line: usize, end: usize, capacity: u32): u32 {
  let row: u32 = 0;
  for (; line < end && row + 1 < capacity; row++) {
    put(keyStarts, row, line);
    put(keyLengths, row, inline.always(fieldEnd(line)) - line);
    line = inline.always(nextLine(line));
  }
  put(keyStarts, row, line);
  return row;
}

function hasEscape(key: usize, length: u32): bool {
  for (const end = key + length; key < end; key++) if (load<u8>(key) == BACKSLASH) return true;
  return false;
}

/**
 * Copies the listed rows to `to`. A filter knows a key without its escapes, so if there may be any,
 * such rows are copied too. Writes to `totals` the rows copied, their end, and the end of all rows.
 */
export function keepLines(
  list: usize,
  listed: u32,
  rows: u32,
  escapes: bool,
  to: usize,
  totals: usize,
): void {
  let kept: u32 = 0;
  for (let row: u32 = 0, place: u32 = 0; row < rows; row++) {
    const line = at(keyStarts, row);
    if (place < listed && at(list, place) == row) place++;
    else if (!escapes || !hasEscape(line, at(keyLengths, row))) continue;
    copyBytes(to, line, at(keyStarts, row + 1) - line);
    to += at(keyStarts, row + 1) - line;
    kept++;
  }
  put(totals, 0, kept);
  put(totals, 1, to);
  put(totals, 2, at(keyStarts, rows));
}

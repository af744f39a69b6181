// Joins tagged lines that come sorted by key and side. A key's held lines stay where they are.
import { LF, TAB } from '../../../base/ascii';
import { JoinCounter } from '../../constants';
import { CONTROL_START, copyBytes, fieldEnd, isSame, nextLine } from '../lines';
import {
  heldAlone,
  heldMet,
  increment,
  isNull,
  pair,
  streamedAlone,
  streamedMet,
  writeRow,
} from './results';

const HELD: u8 = 48;

/** The present key's held lines, and whether a streamed line has met them. */
let first: usize = 0;
let last: usize = 0;
let met: bool = false;
let reached: usize = 0;
let end: usize = 0;
/** The held line that is next due, when a page filled up amid one line's pairs. */
let due: usize = 0;
let oneMatch: bool = false;

export function startGroups(held: usize, from: usize, to: usize, wasMet: bool, one: bool): void {
  first = held;
  last = reached = from;
  end = to;
  met = wasMet;
  oneMatch = one;
  due = 0;
}

export function groupStart(): usize {
  return first;
}

export function groupEnd(): usize {
  return last;
}

export function groupWasMet(): bool {
  return met;
}

function isLess(one: usize, other: usize): bool {
  for (; load<u8>(one) == load<u8>(other) && load<u8>(one) != LF; other++) one++;
  return load<u8>(other) != LF && (load<u8>(one) == LF || load<u8>(one) < load<u8>(other));
}

/** Writes what is due to the held lines themselves, and lets go of each. */
function endGroup(to: usize, enough: usize): usize {
  const layout = met ? heldMet : heldAlone;
  if (layout == 0) first = last;
  for (let next = first; first < last && to < enough; first = next) {
    next = nextLine(first);
    to = writeRow(to, layout, 0, 0, fieldEnd(first), next);
  }
  return to;
}

function keep(line: usize, next: usize): void {
  if (met) increment(JoinCounter.Unsorted, 1);
  else if (oneMatch) {
    if (!isLess(line, first)) return;
    first = line;
    last = next;
    // Semi and anti joins ask of the right side only whether it has the key.
  } else if ((pair | heldMet | heldAlone) != 0) last = next;
}

/** Returns where the rows end: past `enough`, unless all lines are done. */
export function joinGroups(to: usize, enough: usize, isFinal: bool): usize {
  let line = reached;
  while (line < end && to < enough) {
    const key = inline.always(fieldEnd(line));
    const next = inline.always(nextLine(line));
    const length = key - line;
    const matches = first < last && isSame(line, length, first);
    if (!matches && (to = inline.always(endGroup(to, enough))) >= enough) break;

    if (load<u16>(line) == CONTROL_START) {
      copyBytes(to, line, next - line);
      to += next - line;
      // Hadoop adds a tab to a line that is all key.
      if (load<u8>(to - 2) == TAB) store<u8>(--to - 1, LF);
    } else if (load<u8>(key, 1) == HELD) {
      if (matches) keep(line, next);
      else if (!isNull(line, length)) {
        first = line;
        last = next;
        met = false;
      } else if (heldAlone != 0) to = writeRow(to, heldAlone, 0, 0, key, next);
    } else if (matches) {
      met = true;
      let held = pair == 0 ? last : max(due, first);
      for (let after = held; held < last && to < enough; held = after) {
        after = inline.always(nextLine(held));
        to = writeRow(to, pair, key, next, held + length, after);
      }
      due = held < last ? held : 0;
      if (due != 0) break;
      increment(JoinCounter.Matched, 1);
      if (streamedMet != 0) to = writeRow(to, streamedMet, key, next, 0, 0);
    } else {
      if (!isNull(line, length)) increment(JoinCounter.Unmatched, 1);
      if (streamedAlone != 0) to = writeRow(to, streamedAlone, key, next, 0, 0);
    }
    line = next;
  }
  reached = line;
  return isFinal && line == end ? endGroup(to, enough) : to;
}

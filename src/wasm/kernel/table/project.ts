// Makes lines of the internal format from scanned records, by a list of parts.
import { BACKSLASH, LF, QUOTE, SPACE, TAB, ZERO } from '../../../base/ascii';
import {
  CELL_BYTES,
  FieldForm,
  NULL_LENGTH,
  PART_BYTES,
  PART_COLUMN,
  PART_FORM,
  PART_TEXT_LENGTH,
  RECORD_CELLS,
  RECORD_FLAGS,
  RecordFlag,
} from '../../constants';
import { copy } from '../copy';
import { lowerAscii, NULL_FIELD } from '../lines';
import { keyLengths, keyStarts, put } from '../state';
import { writeHex, writeNumber, writeTime, writeTimestamp, writeUuid } from './canonical';
import { writeLetters } from './letters';
import { recordBytes, records, unusual } from './records';

/** Every number of so many digits is a long. */
const SAFE_DIGITS: u32 = 18;

/** Where a number starts without its leading zeros, or 0 if it has more than digits. */
function significant(from: usize, end: usize): usize {
  while (from + 1 < end && load<u8>(from) == ZERO) from++;
  for (let digit = from; digit < end; digit++) if (<u32>load<u8>(digit) - ZERO > 9) return 0;
  return end - from > SAFE_DIGITS ? 0 : from;
}

function needsEscape(from: usize, end: usize): bool {
  for (; from < end; from += 16) {
    const bytes = v128.load(from);
    const breaks = i8x16.le_u(i8x16.sub(bytes, i8x16.splat(TAB)), i8x16.splat(LF - TAB));
    const found = i8x16.bitmask(v128.or(breaks, i8x16.eq(bytes, i8x16.splat(BACKSLASH))));
    if (found != 0) return from + ctz(found) < end;
  }
  return false;
}

function writeTypedKey(to: usize, from: usize, end: usize, form: u32): usize {
  if (form == FieldForm.Number) return writeNumber(to, from, end);
  if (form == FieldForm.Timestamp) return writeTimestamp(to, from, end);
  if (form == FieldForm.Bytes) return writeHex(to, from, end);
  if (form == FieldForm.Uuid) return writeUuid(to, from, end);
  return form == FieldForm.Time ? writeTime(to, from, end) : 0;
}

/** Writes a key that needs no trimming, composing or escape, and returns where it ends; 0 for any other. */
function writeKey(to: usize, from: usize, end: usize, form: u32): usize {
  if (<FieldForm>form > FieldForm.Long) return writeTypedKey(to, from, end, form);
  if (load<u8>(from) == SPACE || load<u8>(end - 1) == SPACE) return 0;
  if (form == FieldForm.Long && (from = inline.always(significant(from, end))) == 0) return 0;
  for (let place = to, rest = from; rest < end; place += 16, rest += 16) {
    const bytes = v128.load(rest);
    const found = unusual(bytes, i8x16.splat(QUOTE), i8x16.splat(BACKSLASH), i8x16.splat(SPACE));
    if ((i8x16.bitmask(found) & ((1 << min<u32>(end - rest, 16)) - 1)) != 0)
      return writeLetters(to, from, end, form == FieldForm.Folded, true);
    v128.store(place, form == FieldForm.Folded ? lowerAscii(bytes) : bytes);
  }
  return to + (end - from);
}

/** Returns where the record's line ends; 0 if it needs an escape or more care, or would pass `limit`. */
function writeLine(to: usize, limit: usize, record: usize, part: usize): usize {
  const flags = load<u32>(record, RECORD_FLAGS);
  if ((flags & RecordFlag.Odd) != 0) return 0;
  for (; to != 0; part += PART_BYTES) {
    // Each load has a bounds check, so neighbouring fields are loaded together.
    const details = load<u64>(part, PART_COLUMN);
    const form = <u32>(details >> (8 * (PART_FORM - PART_COLUMN)));
    store<u64>(to, load<u64>(part));
    to += <u8>(details >> (8 * (PART_TEXT_LENGTH - PART_COLUMN)));
    if (form == FieldForm.End) break;
    const cell = load<u64>(record + <u32>details * CELL_BYTES, RECORD_CELLS);
    const from = <usize>cell;
    const length = <i32>(cell >> 32);
    if (to + length > limit) return 0;
    if (form != FieldForm.Value) {
      to = length <= 0 ? 0 : inline.always(writeKey(to, from, from + length, form));
    } else if (length == NULL_LENGTH) {
      store<u16>(to, NULL_FIELD);
      to += 2;
    } else {
      if ((flags & RecordFlag.Special) != 0 && inline.always(needsEscape(from, from + length)))
        return 0;
      inline.always(copy(to, from, length));
      to += length;
    }
  }
  return to;
}

let written: usize = 0;

/** Where the lines of the last `projectRecords` end. */
export function projectedTo(): usize {
  return written;
}

/** Writes a line for each record from `first` up to `end`, and returns the first that it left. */
export function projectRecords(first: u32, end: u32, parts: usize, to: usize, limit: usize): u32 {
  for (let record = records + first * recordBytes; first < end; first++, record += recordBytes) {
    if ((load<u32>(record, RECORD_FLAGS) & RecordFlag.Dropped) != 0) continue;
    const next = inline.always(writeLine(to, limit, record, parts));
    if (next == 0) break;
    to = next;
  }
  written = to;
  return first;
}

/**
 * Fills a batch with the projected key of each record, and marks those records as dropped. Returns their
 * number. A record whose key it cannot make gets an empty one, and no mark.
 */
export function projectKeys(count: u32, parts: usize, to: usize, limit: usize): u32 {
  let marked: u32 = 0;
  for (let row: u32 = 0, record = records; row < count; row++, record += recordBytes) {
    const next = inline.always(writeLine(to, limit, record, parts));
    put(keyStarts, row, to);
    put(keyLengths, row, max(next, to) - to);
    if (next == 0) continue;
    store<u32>(record, load<u32>(record, RECORD_FLAGS) | RecordFlag.Dropped, RECORD_FLAGS);
    to = next;
    marked++;
  }
  return marked;
}

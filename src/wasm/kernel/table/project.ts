// Makes lines of the internal format from scanned records, by a list of parts.
import { BACKSLASH, LF, QUOTE, SPACE, TAB } from '../../../base/ascii';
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
import { copyBytes, findByte, lowerAscii, NULL_FIELD } from '../lines';
import { recordBytes, records, unusual } from './records';

const ZERO: u8 = 48;
/** Every number of so many digits is a long. */
const SAFE_DIGITS: u32 = 18;

/** Where a number starts without its leading zeros, or 0 if it has more than digits. */
function significant(from: usize, end: usize): usize {
  while (from + 1 < end && load<u8>(from) == ZERO) from++;
  for (let digit = from; digit < end; digit++) if (<u32>load<u8>(digit) - ZERO > 9) return 0;
  return end - from > SAFE_DIGITS ? 0 : from;
}

function needsEscape(from: usize, end: usize): bool {
  return findByte(from, end, BACKSLASH, BACKSLASH) < end || findByte(from, end, TAB, LF) < end;
}

/** Writes a key that is plain ASCII without padding, and returns where it ends; 0 for any other. */
function writeKey(to: usize, from: usize, end: usize, form: u32): usize {
  if (load<u8>(from) == SPACE || load<u8>(end - 1) == SPACE) return 0;
  if (form == FieldForm.Long && (from = significant(from, end)) == 0) return 0;
  for (let place = to, rest = from; rest < end; place += 16, rest += 16) {
    const bytes = v128.load(rest);
    const found = unusual(bytes, i8x16.splat(QUOTE), i8x16.splat(BACKSLASH), i8x16.splat(SPACE));
    if ((i8x16.bitmask(found) & ((1 << min<u32>(end - rest, 16)) - 1)) != 0) return 0;
    v128.store(place, form == FieldForm.Folded ? lowerAscii(bytes) : bytes);
  }
  return to + (end - from);
}

/** Returns where the record's line ends; 0 if it needs an escape or more care, or would pass `limit`. */
function writeLine(to: usize, limit: usize, record: usize, part: usize): usize {
  const flags = load<u32>(record, RECORD_FLAGS);
  if ((flags & RecordFlag.Odd) != 0) return 0;
  for (; to != 0; part += PART_BYTES) {
    store<u64>(to, load<u64>(part));
    to += load<u8>(part, PART_TEXT_LENGTH);
    const form: u32 = load<u8>(part, PART_FORM);
    if (form == FieldForm.End) break;
    const cell = record + load<u32>(part, PART_COLUMN) * CELL_BYTES;
    const from: usize = load<u32>(cell, RECORD_CELLS);
    const length = load<i32>(cell, RECORD_CELLS + 4);
    if (to + length > limit) return 0;
    if (form != FieldForm.Value) {
      to = length <= 0 ? 0 : inline.always(writeKey(to, from, from + length, form));
    } else if (length == NULL_LENGTH) {
      store<u16>(to, NULL_FIELD);
      to += 2;
    } else {
      if ((flags & RecordFlag.Special) != 0 && needsEscape(from, from + length)) return 0;
      if (length > 16) copyBytes(to, from, length);
      else v128.store(to, v128.load(from));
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
    const next = inline.always(writeLine(to, limit, record, parts));
    if (next == 0) break;
    to = next;
  }
  written = to;
  return first;
}

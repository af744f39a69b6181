// The scanner of JSON Lines. A line that is not strict JSON, or that gives a chosen path twice, is
// marked as odd, and left to src/table/json-row.ts.
import { BACKSLASH, COLON, LF, QUOTE } from '../../../base/ascii';
import {
  MAX_PATH_BYTES,
  NULL_LENGTH,
  PATH_SLOT_BYTES,
  PathUse,
  RECORD_FLAGS,
  RecordFlag,
} from '../../constants';
import { copy } from '../copy';
import { loadShort } from '../hashes';
import { nextLine } from '../lines';
import { setCell } from '../state';
import {
  CLOSE_OBJECT,
  COMMA,
  decodeString,
  integerEnd,
  MAX_DEPTH,
  NULL,
  OPEN_OBJECT,
  skipBlanks,
  stringStop,
  valueEnd,
} from './json-values';
import {
  chosen,
  chosenEnd,
  constantFlags,
  flagsOf,
  noteFlags,
  recordBytes,
  records,
  startScan,
} from './records';

/** A slot has four u32: a path's address, its length, its use, and the offset of its cell in a record. */
let slots: usize = 0;
let slotMask: u32 = 0;
/** The dotted path of the member at hand, where that is nested. */
let nested: usize = 0;

/** `table` has `count` slots, a power of two, and `spare` has MAX_PATH_BYTES. */
export function setPaths(table: usize, count: u32, spare: usize): void {
  slots = table;
  slotMask = count * PATH_SLOT_BYTES - 1;
  nested = spare;
  memory.fill(table, 0, count * PATH_SLOT_BYTES);
}

function homeOf(path: usize, length: u32): u32 {
  const ends =
    length < 8 ? loadShort(path, length) : load<u64>(path) + 31 * load<u64>(path + length - 8);
  return (<u32>(((ends + length) * 0x9e3779b97f4a7c15) >> 40) * PATH_SLOT_BYTES) & slotMask;
}

export function addPath(path: usize, length: u32, use: u32, cell: u32): void {
  let offset = homeOf(path, length);
  while (load<u32>(slots + offset) != 0) offset = (offset + PATH_SLOT_BYTES) & slotMask;
  setCell(slots + offset, path, length);
  setCell(slots + offset + 8, use, cell);
}

function areEqual(one: usize, other: usize, length: u32): bool {
  for (; length > 16; one += 16, other += 16, length -= 16)
    if (v128.any_true(v128.xor(v128.load(one), v128.load(other)))) return false;
  return <u32>ctz(~i8x16.bitmask(i8x16.eq(v128.load(one), v128.load(other)))) >= length;
}

let decoded: usize = 0;
let decodedEnd: usize = 0;
let isFull = false;
/** Of the record at hand. */
let flags: u32 = 0;

/** Returns false if the line is odd. */
function fillCell(cell: usize, use: u32, from: usize, end: usize): bool {
  if (load<u32>(cell) != 0) return false;
  const first = load<u8>(from);
  const hasColumns =
    first == OPEN_OBJECT &&
    (use & (PathUse.Json | PathUse.Member)) == 0 &&
    load<u8>(skipBlanks(from + 1)) == QUOTE;
  if (hasColumns || load<u32>(from) == NULL) {
    setCell(cell, from, <usize>NULL_LENGTH);
    return true;
  }
  if (first == QUOTE && (use & PathUse.Json) == 0) {
    if (load<u8>(inline.always(stringStop(++from))) == BACKSLASH) {
      if ((isFull = end - from > decodedEnd - decoded)) return false;
      if ((end = decodeString(decoded, from)) == 0) return false;
      from = decoded;
      decoded = end;
      flags |= RecordFlag.Special;
    } else end--;
  } else if (
    (use & PathUse.Whole) != 0 &&
    first < COLON &&
    first != QUOTE &&
    integerEnd(from) != end
  )
    return false;
  setCell(cell, from, end - from);
  flags |= inline.always(flagsOf(from, end));
  return true;
}

/** Fills the cells that an object holds, and returns where it ends, or 0. Its own path takes `prefix` bytes of `nested`. */
function readObject(at: usize, record: usize, prefix: u32, depth: u32): usize {
  if (load<u8>((at = inline.always(skipBlanks(at + 1)))) == CLOSE_OBJECT) return at + 1;
  for (; ; at = inline.always(skipBlanks(at + 1))) {
    if (load<u8>(at) != QUOTE) return 0;
    let path = at + 1;
    if (load<u8>((at = inline.always(stringStop(path)))) != QUOTE) return 0;
    const length = <u32>(at - path) + prefix;
    if (length >= MAX_PATH_BYTES) return 0;
    if (prefix != 0) {
      copy(nested + prefix, path, length - prefix);
      path = nested;
    }
    if (load<u8>((at = inline.always(skipBlanks(at + 1)))) != COLON) return 0;
    const value = inline.always(skipBlanks(at + 1));
    if ((at = inline.always(valueEnd(value, depth))) == 0) return 0;

    let isParent = false;
    for (
      let offset = inline.always(homeOf(path, length));
      ;
      offset = (offset + PATH_SLOT_BYTES) & slotMask
    ) {
      const known = load<u64>(slots + offset);
      if (known == 0) break;
      if (<u32>(known >> 32) != length || !inline.always(areEqual(<usize>known, path, length)))
        continue;
      const use = load<u32>(slots + offset, 8);
      if (use == PathUse.Parent) isParent = true;
      else if (prefix != 0 && (use & PathUse.Member) != 0) continue;
      else if (!inline.always(fillCell(record + load<u32>(slots + offset, 12), use, value, at)))
        return 0;
    }
    if (isParent && load<u8>(value) == OPEN_OBJECT) {
      if (prefix == 0) copy(nested, path, length);
      store<u8>(nested + length, 46);
      if (depth >= MAX_DEPTH || readObject(value, record, length + 1, depth + 1) == 0) return 0;
    }
    if (load<u8>((at = inline.always(skipBlanks(at)))) != COMMA) break;
  }
  return load<u8>(at) == CLOSE_OBJECT ? at + 1 : 0;
}

/** As `scanDelimited`. A chosen field's number is here the length that its cell has where a line lacks it. */
export function scanJson(
  line: usize,
  end: usize,
  first: u32,
  capacity: u32,
  oddFlags: u32,
  to: usize,
  limit: usize,
): u32 {
  const table = records + first * recordBytes;
  let record = table;
  decoded = to;
  decodedEnd = limit;
  isFull = false;
  startScan();
  for (
    const last = table + capacity * recordBytes;
    line < end && record < last;
    record += recordBytes
  ) {
    for (let pair = chosen; pair < chosenEnd; pair += 8)
      setCell(record + load<u32>(pair, 4), 0, load<u32>(pair));
    flags = constantFlags;
    const stop = load<u8>(line) == OPEN_OBJECT ? readObject(line, record, 0, 0) : 0;
    // The next tile has room again.
    if (isFull && record > table) break;
    isFull = false;
    const isOdd =
      stop == 0 || load<u8>(inline.always(skipBlanks(stop))) != LF || (flags & oddFlags) != 0;
    noteFlags(flags);
    store<u32>(record, line);
    store<u32>(record, flags | (isOdd ? RecordFlag.Odd : 0), RECORD_FLAGS);
    line = inline.always(nextLine(max(stop, line)));
  }
  store<u32>(record, line);
  return (record - table) / recordBytes;
}

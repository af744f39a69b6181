// A line's shape is its names, their nesting, and the kinds of their values. One whose shape has been
// met can add no column, so the search for a table's columns passes over it.
import { COLON, QUOTE } from '../../../base/ascii';
import { RECORD_FLAGS, RecordFlag, SHAPE_SLOTS } from '../../constants';
import { loadShort, xxh64 } from '../hashes';
import {
  COMMA,
  CLOSE_OBJECT,
  integerEnd,
  MAX_DEPTH,
  NULL,
  OPEN_OBJECT,
  skipBlanks,
  stringEnd,
  valueEnd,
} from './json-values';
import { recordBytes, records } from './records';

let shape: u64 = 0;

function mix(word: u64): void {
  shape = (shape ^ word) * 0x9e3779b97f4a7c15;
  shape ^= shape >> 29;
}

function kindOf(from: usize, end: usize): u64 {
  const first = load<u8>(from);
  if (first == QUOTE) return 1;
  if (first < COLON) return inline.always(integerEnd(from)) == end ? 2 : 3;
  return load<u32>(from) == NULL ? 4 : 5;
}

/** Returns where the object ends, or 0 if it is not strict JSON. */
function mixObject(at: usize, depth: u32): usize {
  if (depth > MAX_DEPTH) return 0;
  at = inline.always(skipBlanks(at + 1));
  for (let isFirst = true; !isFirst || load<u8>(at) != CLOSE_OBJECT; isFirst = false) {
    const name = at;
    if (load<u8>(at) != QUOTE || (at = inline.always(stringEnd(at))) == 0) return 0;
    const length = <u32>(at - name);
    inline.always(mix(length < 8 ? loadShort(name, length) : xxh64(name, length)));
    if (load<u8>((at = inline.always(skipBlanks(at)))) != COLON) return 0;
    const value = inline.always(skipBlanks(at + 1));
    const isObject = load<u8>(value) == OPEN_OBJECT;
    if ((at = isObject ? mixObject(value, depth + 1) : inline.always(valueEnd(value, depth))) == 0)
      return 0;
    if (!isObject) inline.always(mix(inline.always(kindOf(value, at))));
    if (load<u8>((at = inline.always(skipBlanks(at)))) != COMMA) break;
    at = inline.always(skipBlanks(at + 1));
  }
  inline.always(mix(CLOSE_OBJECT));
  return load<u8>(at) == CLOSE_OBJECT ? at + 1 : 0;
}

/** Returns the first of these records that may have a new shape. `known` has SHAPE_SLOTS hashes of 64 bits. */
export function skipKnownShapes(first: u32, end: u32, known: usize): u32 {
  for (let record = records + first * recordBytes; first < end; first++, record += recordBytes) {
    const line: usize = load<u32>(record);
    if ((load<u32>(record, RECORD_FLAGS) & RecordFlag.Odd) != 0 || load<u8>(line) != OPEN_OBJECT)
      break;
    shape = 1;
    const stop = mixObject(line, 0);
    if (stop == 0 || inline.always(skipBlanks(stop)) + 1 != load<u32>(record + recordBytes)) break;
    const slot = known + (((<u32>(shape >> 32)) & (SHAPE_SLOTS - 1)) << 3);
    if (load<u64>(slot) == shape) continue;
    store<u64>(slot, shape);
    break;
  }
  return first;
}

// A block's literals, plain or in a Huffman code: RFC 8878, 3.1.1.3.1 and 4.2.
import { ZSTD_BLOCK_BYTES, ZSTD_LITERALS } from '../../../constants';
import { bitsAt } from '../../bits';
import { readTable } from './fse';
import {
  accuracyOf,
  highestBit,
  HUFFMAN,
  HUFFMAN_BITS,
  streamBits,
  SYMBOL_WEIGHTS,
  tableOf,
  WEIGHTS,
} from './state';

const MAX_CODE_BITS = 11;

export let literalCount: usize = 0;

/** Two states take turns on one stream. Returns the number of weights; 0 if they are unsound. */
function unpackWeights(state: usize, from: usize, end: usize): u32 {
  from = readTable(state, WEIGHTS, from);
  if (from == 0) return 0;
  const table = tableOf(state, WEIGHTS);
  const accuracy = accuracyOf(state, WEIGHTS);
  let position = streamBits(from, end) - 2 * accuracy;
  if (position < 0) return 0;
  let current = table + (bitsAt(from, position + accuracy, accuracy) << 3);
  let other = table + (bitsAt(from, position, accuracy) << 3);
  for (let count: u32 = 0; count < 255;) {
    store<u8>(state + count++, load<u32>(current, 4), SYMBOL_WEIGHTS);
    if (position < 0) return count;
    const bits: u32 = load<u8>(current, 2);
    position -= bits;
    const next = table + ((<u32>load<u16>(current) + bitsAt(from, position, bits)) << 3);
    current = other;
    other = next;
  }
  return 0;
}

/** Builds the code's table, and returns where its description ends; 0 if that is unsound. */
function readCode(state: usize, from: usize): usize {
  const weights = state + SYMBOL_WEIGHTS;
  const header: u32 = load<u8>(from++);
  const end = from + (header < 128 ? header : (header - 126) >> 1);
  const count = header < 128 ? unpackWeights(state, from, end) : header - 127;
  let total: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    if (header >= 128) store<u8>(weights + i, bitsAt(from, (i ^ 1) << 2, 4));
    total += (1 << (<u32>load<u8>(weights + i))) >> 1;
  }
  // The last weight is whatever completes a power of two.
  const bits = highestBit(total) + 1;
  const rest: u32 = (1 << bits) - total;
  if (total == 0 || bits > MAX_CODE_BITS || popcnt(rest) != 1) return 0;
  store<u8>(weights + count, highestBit(rest) + 1);

  let entry = state + HUFFMAN;
  for (let weight = 1; weight <= bits; weight++) {
    for (let symbol: u32 = 0; symbol <= count; symbol++) {
      if (<i32>load<u8>(weights + symbol) != weight) continue;
      for (const last = entry + (1 << weight); entry < last; entry += 2) {
        store<u16>(entry, symbol | ((bits + 1 - weight) << 8));
      }
    }
  }
  store<i32>(state, bits, HUFFMAN_BITS);
  return end;
}

function decodeStream(state: usize, from: usize, end: usize, to: usize, count: usize): bool {
  const bits = load<i32>(state, HUFFMAN_BITS);
  const unused = <u64>(64 - bits);
  let position = streamBits(from, end);
  for (const limit = to + count; to < limit && position > 0;) {
    // The next 56 bits, at the top of a word, are enough for five codes.
    const low = position - 56;
    let word = (load<u64>(from + <usize>(low >> 3)) >> (<u64>(low & 7))) << 8;
    for (const stop = min(to + 5, limit); to < stop; to++) {
      const entry: u32 = load<u16>(state + ((<usize>(word >> unused)) << 1), HUFFMAN);
      store<u8>(to, entry);
      word <<= <u64>(entry >> 8);
      position -= entry >> 8;
    }
    if (to == limit) return position == 0;
  }
  return count == 0 && position == 0;
}

function decodeFourStreams(state: usize, sizes: usize, end: usize): bool {
  const quarter = (literalCount + 3) >> 2;
  if (quarter * 3 > literalCount) return false;
  let from = sizes + 6;
  let to = state + ZSTD_LITERALS;
  for (let stream: usize = 0; stream < 3; stream++, to += quarter) {
    const next = from + load<u16>(sizes + (stream << 1));
    if (next > end || !decodeStream(state, from, next, to, quarter)) return false;
    from = next;
  }
  return decodeStream(state, from, end, to, literalCount - quarter * 3);
}

/** Leaves the literals in the state, and returns where their section ends; 0 if it is unsound. */
export function readLiterals(state: usize, from: usize, end: usize): usize {
  const kind = bitsAt(from, 0, 2);
  const format = bitsAt(from, 2, 2);
  if (kind < 2) {
    const isShort = (format & 1) == 0;
    literalCount = isShort ? bitsAt(from, 3, 5) : bitsAt(from, 4, format == 1 ? 12 : 20);
    from += isShort ? 1 : format == 1 ? 2 : 3;
    const next = from + (kind == 0 ? literalCount : 1);
    if (literalCount > ZSTD_BLOCK_BYTES || next > end) return 0;
    if (kind == 0) memory.copy(state + ZSTD_LITERALS, from, literalCount);
    else memory.fill(state + ZSTD_LITERALS, load<u8>(from), literalCount);
    return next;
  }
  const width = 6 + 4 * max(format, 1);
  literalCount = bitsAt(from, 4, width);
  const size = bitsAt(from, 4 + width, width);
  from += (4 + 2 * width) >> 3;
  const next = from + size;
  if (literalCount > ZSTD_BLOCK_BYTES || next > end) return 0;
  if (kind == 2) from = readCode(state, from);
  if (from == 0 || load<i32>(state, HUFFMAN_BITS) < 0) return 0;
  const isSound =
    format == 0
      ? decodeStream(state, from, next, state + ZSTD_LITERALS, literalCount)
      : decodeFourStreams(state, from, next);
  return isSound ? next : 0;
}

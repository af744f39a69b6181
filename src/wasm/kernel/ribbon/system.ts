// Solves and asks a shard's linear systems; docs/formats/ribbon.md describes them.
// A key is 16 bytes: u64 hash, u32 more hash (its low 24 bits count), u32 label.
//
// A block's bits lie in groups of eight slots, with a byte for each column, and every equation
// starts on a group. So one vector holds a group's 16 columns, and eight cover an equation.
import { NO_LABEL } from '../../constants';
import { finish64 } from '../hashes';
import { at, put } from '../state';
import { hoisted, ROWS as SCRATCH } from '../tile';
import { addressOf, blockOf, rowsOf, widthOf } from './blocks';

/** Starts may fall this many groups outside a block, and are moved in to fill its ends. */
const SMASH: i32 = 3;
/** No equation is without a coefficient. */
const LAST: u64 = 0x8000000000000000;
const TILE: u32 = 256;

let depth: u64 = 0;
/** The most bits of a value. With none, labels have prefix codes, and each bit is an equation. */
let valueBits: u32 = 0;

export function setShard(prefixBits: u32, bits: u32): void {
  depth = prefixBits;
  valueBits = bits;
}

/** The 64 coefficients of a key's `nth` equation. */
function rowOf(key: usize, nth: u64): u64 {
  const more: u64 = (load<u32>(key, 8) & 0xffffff) | (nth << 24);
  return finish64(load<u64>(key) ^ (more * 0x9e3779b97f4a7c15)) | LAST;
}

function fingerprintOf(key: usize, row: u64): u64 {
  return finish64(row + load<u64>(key));
}

/** The group on which an equation starts. */
function startOf(fingerprint: u64, groups: u32): u32 {
  const spread: u64 = groups - 7 + 2 * SMASH;
  const start = <i32>((((fingerprint * 0xd6e8feb86659fd93) >> 32) * spread) >> 32) - SMASH;
  return min(max(start, 0), <i32>groups - 8);
}

/**
 * Gaussian elimination of one equation. False if those before it contradict it. A slot of the matrix
 * is 16 bytes: the coefficients from its group on, and the value.
 */
function insert(group: usize, row: u64, value: u64): bool {
  do {
    const step = <u32>ctz(row);
    const slot = group + (step << 4);
    group += (step & 56) << 4;
    row >>= step & 56;
    const held = load<u64>(slot);
    if (held == 0) {
      store<u64>(slot, row);
      store<u64>(slot, value, 8);
      return true;
    }
    row ^= held;
    value ^= load<u64>(slot, 8);
  } while (row != 0);
  return value == 0;
}

/** Equations are worked out ahead, so that a mispredicted elimination does not wait for a hash. */
function insertValues(keys: usize, count: u32, groups: u32, matrix: usize): u32 {
  const mask = ~(<u64>0) >> (<u64>(64 - valueBits));
  for (let done: u32 = 0; done < count; done += TILE) {
    const end = SCRATCH + 24 * min(TILE, count - done);
    for (let to = SCRATCH, key = keys + (done << 4); to < end; to += 24, key += 16) {
      const row = inline.always(rowOf(key, 0));
      const fingerprint = inline.always(fingerprintOf(key, row));
      store<u64>(to, row);
      store<u64>(to, (fingerprint ^ load<u32>(key, 12)) & mask, 8);
      store<u32>(to, matrix + (inline.always(startOf(fingerprint, groups)) << 7), 16);
    }
    for (let from = SCRATCH; from < end; from += 24) {
      if (!inline.always(insert(load<u32>(from, 16), load<u64>(from), load<u64>(from, 8))))
        return done + (from - SCRATCH) / 24;
    }
  }
  return count;
}

/** `codes` has each label's code behind a leading 1. */
function insertCodes(keys: usize, count: u32, groups: u32, matrix: usize, codes: usize): u32 {
  for (let i: u32 = 0; i < count; i++) {
    const key = keys + (i << 4);
    const code = at(codes, load<u32>(key, 12));
    for (let nth: u32 = 0, left = 31 - clz(code); left > 0; nth++) {
      const row = rowOf(key, nth);
      const group = matrix + (startOf(fingerprintOf(key, row), groups) << 7);
      if (!insert(group, row, (code >> --left) & 1)) return i;
    }
  }
  return count;
}

function term(coefficients: usize, bits: v128): v128 {
  return v128.and(v128.load8_splat(coefficients), bits);
}

/** Leaves each byte's parity in its top bit. */
function parity(bytes: v128): v128 {
  bytes = v128.xor(bytes, i16x8.shl(bytes, 4));
  bytes = v128.xor(bytes, i16x8.shl(bytes, 2));
  return v128.xor(bytes, i16x8.shl(bytes, 1));
}

/** Back-substitution for 16 columns from `column` on. Each group's vector takes its first slot. */
function substitute(matrix: usize, groups: u32, column: u32, out: usize): void {
  const spread = hoisted(i32x4(0, 0, 0x01010101, 0x01010101));
  const ownBit = hoisted(i32x4(0x08040201, 0x80402010, 0x08040201, 0x80402010));
  let one = i32x4.splat(0);
  let two = one;
  let three = one;
  let four = one;
  let five = one;
  let six = one;
  let seven = one;
  while (groups-- > 0) {
    let bits = i32x4.splat(0);
    for (let nth: i32 = 7; nth >= 0; nth--) {
      const slot = matrix + (groups << 7) + (nth << 4);
      const value = v128.load16_splat(slot + (column >> 3), 8);
      let sum = v128.xor(v128.and(i8x16.swizzle(value, spread), ownBit), term(slot + 1, one));
      sum = v128.xor(sum, v128.xor(term(slot + 2, two), term(slot + 3, three)));
      sum = v128.xor(sum, v128.xor(term(slot + 4, four), term(slot + 5, five)));
      sum = v128.xor(sum, v128.xor(term(slot + 6, six), term(slot + 7, seven)));
      const isOdd = i8x16.lt_s(parity(v128.xor(sum, term(slot, bits))), i32x4.splat(0));
      bits = v128.or(bits, v128.and(isOdd, i32x4.splat(0x01010101 << nth)));
    }
    v128.store(out + (groups << 6) + column, bits);
    seven = six;
    six = five;
    five = four;
    four = three;
    three = two;
    two = one;
    one = bits;
  }
}

function substituteColumn(matrix: usize, groups: u32, out: usize): void {
  let bits: u64 = 0;
  while (groups-- > 0) {
    bits <<= 8;
    for (let nth: i32 = 7; nth >= 0; nth--) {
      const slot = matrix + (groups << 7) + (nth << 4);
      bits |= ((popcnt(bits & load<u64>(slot)) ^ load<u64>(slot, 8)) & 1) << nth;
    }
    store<u8>(out + groups, <u8>bits);
  }
}

/** Takes keys until one does not fit, and returns how many did. `matrix` has 192 bytes for each group. */
export function eliminate(keys: usize, count: u32, groups: u32, codes: usize, matrix: usize): u32 {
  memory.fill(matrix, 0, groups << 7);
  if (valueBits == 0) return insertCodes(keys, count, groups, matrix, codes);
  return insertValues(keys, count, groups, matrix);
}

/** Writes the bits that solve the matrix for the low `columns` bits of each value. */
export function solveBlock(matrix: usize, groups: u32, columns: u32, out: usize): void {
  if (valueBits == 0) return substituteColumn(matrix, groups, out);
  const wide = matrix + (groups << 7);
  for (let column: u32 = 0; column < columns; column += 16)
    substitute(matrix, groups, column, wide);
  for (let group: u32 = 0; group < groups; group++) {
    for (let column: u32 = 0; column < columns; column += 16)
      v128.store(out + group * columns + column, v128.load(wide + (group << 6) + column));
  }
}

/** The product of the equation at `row` with 16 columns. */
function evaluate(row: usize, bits: usize, stride: usize): u32 {
  const later = bits + 4 * stride;
  let sum = v128.xor(term(row, v128.load(bits)), term(row + 4, v128.load(later)));
  sum = v128.xor(sum, term(row + 1, v128.load(bits + stride)));
  sum = v128.xor(sum, term(row + 5, v128.load(later + stride)));
  sum = v128.xor(sum, term(row + 2, v128.load(bits + 2 * stride)));
  sum = v128.xor(sum, term(row + 6, v128.load(later + 2 * stride)));
  sum = v128.xor(sum, term(row + 3, v128.load(bits + 3 * stride)));
  sum = v128.xor(sum, term(row + 7, v128.load(later + 3 * stride)));
  return i8x16.bitmask(parity(sum));
}

/** Reads a canonical prefix code bit by bit. `perLength` has the number of codes of each length. */
function decode(key: usize, block: usize, perLength: usize): u32 {
  for (let nth: u32 = 0, rank: u32 = 0, shorter: u32 = 0; nth < 31; nth++) {
    const row = rowOf(key, nth);
    const start = startOf(fingerprintOf(key, row), rowsOf(block));
    rank = 2 * rank + <u32>(popcnt(row & load<u64>(addressOf(block) + start)) & 1);
    if (rank < at(perLength, nth)) return shorter + rank;
    rank -= at(perLength, nth);
    shorter += at(perLength, nth);
  }
  return NO_LABEL;
}

/** Writes each key's label to `out`, or NO_LABEL. A block's rows are its groups. */
export function ask(
  keys: usize,
  count: u32,
  blocks: usize,
  blockCount: u32,
  labels: u32,
  perLength: usize,
  out: usize,
): void {
  const columns = valueBits;
  let block = blocks;
  for (let done: u32 = 0; done < count; done += TILE) {
    const size = min(TILE, count - done);
    for (let i: u32 = 0; i < size; i++) {
      const key = keys + ((done + i) << 4);
      block = inline.always(blockOf(key, depth, blocks, blockCount, block));
      if (columns == 0) {
        put(out, done + i, decode(key, block, perLength));
        continue;
      }
      const row = inline.always(rowOf(key, 0));
      const fingerprint = inline.always(fingerprintOf(key, row));
      const start = inline.always(startOf(fingerprint, rowsOf(block)));
      store<u64>(24 * i, row, SCRATCH);
      store<u64>(24 * i, fingerprint, SCRATCH + 8);
      store<u32>(24 * i, addressOf(block) + start * widthOf(block), SCRATCH + 16);
      store<u32>(24 * i, widthOf(block), SCRATCH + 20);
    }
    for (let column: u32 = 0; column < columns; column += 16) {
      for (let row = SCRATCH; row < SCRATCH + 24 * size; row += 24) {
        const product: u64 = evaluate(row, load<u32>(row, 16) + column, load<u32>(row, 20));
        store<u64>(row, load<u64>(row, 8) ^ (product << column), 8);
      }
    }
    for (let i: u32 = 0; i < size && columns > 0; i++) {
      const mask = ~(<u64>0) >> (<u64>(64 - load<u32>(24 * i, SCRATCH + 20)));
      const label = load<u64>(24 * i, SCRATCH + 8) & mask;
      put(out, done + i, (<u32>label) | -u32(label >= <u64>labels));
    }
  }
}

/** Makes the seeded hashes of non-members. Only bits past the prefix matter. */
export function makeNonMembers(keys: usize, count: u32, seed: u64): void {
  for (let i: u32 = 0; i < count; i++) {
    const hash = finish64(seed + <u64>i * 0x9e3779b97f4a7c15);
    store<u64>(keys + (i << 4), hash);
    store<u64>(keys + (i << 4), finish64(hash), 8);
  }
}

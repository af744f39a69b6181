// One chunk of LZMA2. A range coder gives bits, each by an adaptive probability of 11 bits. They spell
// literals, and matches at a new distance or at one of the last four.
import { LZMA_STATE_BYTES } from '../../constants';
import { repeat } from '../copy';

// The state that lasts from chunk to chunk, by offset: six u32, and then tables of u16 probabilities.
const PROPERTIES: u32 = 0;
/** One of 12 summaries of the latest symbols. Below 7, the last was a literal. */
const HISTORY: u32 = 4;
const DISTANCES: u32 = 8;
const IS_MATCH: u32 = 24;
const IS_REPEAT: u32 = IS_MATCH + 2 * 192;
const IS_NOT_FIRST: u32 = IS_REPEAT + 2 * 12;
const IS_NOT_SECOND: u32 = IS_NOT_FIRST + 2 * 12;
const IS_FOURTH: u32 = IS_NOT_SECOND + 2 * 12;
const IS_LONG: u32 = IS_FOURTH + 2 * 12;
const SLOTS: u32 = IS_LONG + 2 * 192;
const NEAR_BITS: u32 = SLOTS + 2 * 256;
const LOW_BITS: u32 = NEAR_BITS + 2 * 128;
const MATCH_LENGTHS: u32 = LOW_BITS + 2 * 16;
const REPEAT_LENGTHS: u32 = MATCH_LENGTHS + 2 * 514;
const LITERALS: u32 = REPEAT_LENGTHS + 2 * 514;

let input: usize = 0;
let range: u32 = 0;
let code: u32 = 0;

function refill(): void {
  if (range >= 1 << 24) return;
  range <<= 8;
  code = (code << 8) | load<u8>(input++);
}

function bit(probability: usize): u32 {
  inline.always(refill());
  const chance: u32 = load<u16>(probability);
  const bound = (range >> 11) * chance;
  const isOne = code >= bound;
  range = select<u32>(range - bound, bound, isOne);
  code -= select<u32>(bound, 0, isOne);
  store<u16>(
    probability,
    select<u32>(chance - (chance >> 5), chance + ((2048 - chance) >> 5), isOne),
  );
  return u32(isOne);
}

/** A number of so many bits, highest first. The bits so far choose the next probability. */
function tree(table: usize, bits: u32): u32 {
  let node: u32 = 1;
  while (node < (<u32>1) << bits) node = (node << 1) | inline.always(bit(table + (node << 1)));
  return node - (1 << bits);
}

function reversedTree(table: usize, bits: u32): u32 {
  let value: u32 = 0;
  for (let nth: u32 = 0, path = tree(table, bits); nth < bits; nth++, path >>= 1)
    value = (value << 1) | (path & 1);
  return value;
}

/** A literal after a match. While its bits equal those of the byte at that distance, they have other probabilities. */
function matchedLiteral(table: usize, expected: u32): u32 {
  let node: u32 = 1;
  for (let agrees: u32 = 256; node < 256;) {
    expected <<= 1;
    const wanted = expected & agrees;
    const found = inline.always(bit(table + ((agrees + wanted + node) << 1)));
    node = (node << 1) | found;
    agrees &= found ? wanted : ~wanted;
  }
  return node;
}

function lengthOf(table: usize, phase: u32): u32 {
  if (bit(table) == 0) return 2 + tree(table + 4 + (phase << 4), 3);
  if (bit(table + 2) == 0) return 10 + tree(table + 260 + (phase << 4), 3);
  return 18 + tree(table + 516, 8);
}

/** One less than a new match's distance. */
function distanceOf(state: usize, length: u32): u32 {
  const slot = tree(state + SLOTS + (min<u32>(length - 2, 3) << 7), 6);
  if (slot < 4) return slot;
  const bits = (slot >> 1) - 1;
  let high = 2 | (slot & 1);
  if (slot < 14)
    return (high << bits) + reversedTree(state + NEAR_BITS + (((high << bits) - slot) << 1), bits);
  for (let left = bits - 4; left > 0; left--) {
    inline.always(refill());
    range >>= 1;
    const isOne = code >= range;
    code -= select<u32>(range, 0, isOne);
    high = (high << 1) | u32(isOne);
  }
  return (high << 4) + reversedTree(state + LOW_BITS, 4);
}

/** Moves the nth of the last four distances to the front. */
function promote(state: usize, nth: u32): void {
  const distance = load<u32>(state + (nth << 2), DISTANCES);
  for (let place = state + (nth << 2); place > state; place -= 4)
    store<u32>(place, load<u32>(place - 4, DISTANCES), DISTANCES);
  store<u32>(state, distance, DISTANCES);
}

/** Starts afresh, and returns whether the properties are sound. They are three numbers of context bits. */
export function resetLzma(state: usize, properties: u32): bool {
  memory.fill(state, 0, IS_MATCH);
  store<u32>(state, properties, PROPERTIES);
  for (let at = IS_MATCH; at < LZMA_STATE_BYTES; at += 2) store<u16>(state + at, 1024);
  return properties < 225 && (properties % 9) + ((properties / 9) % 5) <= 4;
}

/**
 * Writes so many bytes at `to`, and returns whether the chunk is sound. Earlier content lies from `window`
 * on. `position` counts the bytes before, and only its lowest four bits matter.
 */
export function unlzma(
  state: usize,
  from: usize,
  end: usize,
  window: usize,
  to: usize,
  bytes: u32,
  position: u32,
): bool {
  const properties = load<u32>(state, PROPERTIES);
  const contextBits = properties % 9;
  const literalMask: u32 = (1 << ((properties / 9) % 5)) - 1;
  const phaseMask: u32 = (1 << (properties / 45)) - 1;
  const limit = to + bytes;
  const origin = to - position;
  let history = load<u32>(state, HISTORY);
  range = u32.MAX_VALUE;
  code = bswap<u32>(load<u32>(from, 1));
  input = from + 5;
  while (to < limit && input <= end) {
    const phase = (<u32>(to - origin)) & phaseMask;
    const context = ((history << 4) + phase) << 1;
    if (inline.always(bit(state + IS_MATCH + context)) == 0) {
      const before: u32 = to > window ? load<u8>(to - 1) : 0;
      const row =
        (((<u32>(to - origin)) & literalMask) << contextBits) + (before >> (8 - contextBits));
      const table = state + LITERALS + row * 0x600;
      const matched = to - load<u32>(state, DISTANCES) - 1;
      store<u8>(to++, history < 7 ? tree(table, 8) : matchedLiteral(table, load<u8>(matched)));
      history = history < 4 ? 0 : history < 10 ? history - 3 : history - 6;
      continue;
    }
    const flags = state + (history << 1);
    let length: u32 = 1;
    if (bit(flags + IS_REPEAT) == 0) {
      length = lengthOf(state + MATCH_LENGTHS, phase);
      promote(state, 3);
      store<u32>(state, distanceOf(state, length), DISTANCES);
      history = history < 7 ? 7 : 10;
    } else {
      const isFirst = bit(flags + IS_NOT_FIRST) == 0;
      if (!isFirst)
        promote(state, bit(flags + IS_NOT_SECOND) == 0 ? 1 : 2 + bit(flags + IS_FOURTH));
      if (!isFirst || bit(state + IS_LONG + context) == 1)
        length = lengthOf(state + REPEAT_LENGTHS, phase);
      history = history >= 7 ? 11 : length == 1 ? 9 : 8;
    }
    const distance = load<u32>(state, DISTANCES);
    if (distance >= to - window || length > limit - to) return false;
    inline.always(repeat(to, distance + 1, length));
    to += length;
  }
  store<u32>(state, history, HISTORY);
  refill();
  return to == limit && input == end && code == 0;
}

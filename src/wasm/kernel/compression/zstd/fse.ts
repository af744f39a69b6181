// Finite State Entropy tables: RFC 8878, 4.1.
import { bitsAt } from '../../bits';
import { at, put } from '../../state';
import {
  ACCURACIES,
  accuracyOf,
  BASES,
  COUNTS,
  highestBit,
  LITERAL_LENGTHS,
  MATCH_LENGTHS,
  NEXT_STATES,
  OFFSETS,
  PREDEFINED,
  tableOf,
  WEIGHTS,
} from './state';

function symbolsOf(kind: u32): u32 {
  return kind == LITERAL_LENGTHS ? 36 : kind == OFFSETS ? 32 : kind == MATCH_LENGTHS ? 53 : 13;
}

function extraBits(kind: u32, code: u32): u32 {
  if (kind == OFFSETS) return code;
  if (kind == LITERAL_LENGTHS && code >= 16) return code > 24 ? code - 19 : max(code / 2, 9) - 8;
  if (kind == MATCH_LENGTHS && code >= 32) return code > 42 ? code - 36 : max(code / 2, 17) - 16;
  return 0;
}

function buildTable(state: usize, kind: u32, counts: usize, accuracy: i32): void {
  const table = tableOf(state, kind);
  const size: u32 = 1 << accuracy;
  const symbols = symbolsOf(kind);
  let top = size;
  let base: u32 = kind == OFFSETS ? 1 : kind == MATCH_LENGTHS ? 3 : 0;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const count = <i32>load<i16>(counts + (symbol << 1));
    if (count < 0) store<u32>(table + (--top << 3), symbol);
    put(state + NEXT_STATES, symbol, abs(count));
    put(state + BASES, symbol, base);
    base += 1 << extraBits(kind, symbol);
  }
  for (let symbol: u32 = 0, place: u32 = 0; symbol < symbols; symbol++) {
    for (let count = <i32>load<i16>(counts + (symbol << 1)); count > 0; count--) {
      store<u32>(table + (place << 3), symbol);
      do place = (place + (size >> 1) + (size >> 3) + 3) & (size - 1);
      while (place >= top);
    }
  }
  for (let entry = table; entry < table + (size << 3); entry += 8) {
    const symbol = load<u32>(entry);
    const next = at(state + NEXT_STATES, symbol);
    put(state + NEXT_STATES, symbol, next + 1);
    const bits = accuracy - highestBit(next);
    store<u16>(entry, (next << bits) - size);
    store<u8>(entry, bits, 2);
    store<u8>(entry, extraBits(kind, symbol), 3);
    store<u32>(entry, at(state + BASES, symbol), 4);
  }
  put(state + ACCURACIES, kind, accuracy);
}

/** Builds a table from its description, and returns where that ends; 0 if it is unsound. */
export function readTable(state: usize, kind: u32, from: usize): usize {
  const accuracy = <i32>bitsAt(from, 0, 4) + 5;
  if (accuracy > (kind == WEIGHTS ? 6 : kind == OFFSETS ? 8 : 9)) return 0;
  const counts = state + COUNTS;
  memory.fill(counts, 0, 128);
  let position = 4;
  for (let left = 1 << accuracy, symbol: u32 = 0; left > 0;) {
    if (symbol >= symbolsOf(kind)) return 0;
    // The smallest values take a bit less than the others.
    const bits = highestBit(left + 1) + 1;
    const short = (1 << bits) - 2 - left;
    const half = 1 << (bits - 1);
    let value = <i32>bitsAt(from, position, bits);
    position += bits;
    if ((value & (half - 1)) < short) {
      value &= half - 1;
      position--;
    } else if (value >= half) value -= short;
    store<i16>(counts + (symbol++ << 1), value - 1);
    left -= abs(value - 1);
    for (let zeros: u32 = 3; value == 1 && zeros == 3; position += 2) {
      zeros = bitsAt(from, position, 2);
      symbol += zeros;
    }
  }
  buildTable(state, kind, counts, accuracy);
  return from + <usize>((position + 7) >> 3);
}

/** As `readTable`, in any of the modes: predefined, one symbol, described, or as before. */
export function chooseTable(state: usize, kind: u32, mode: u32, from: usize): usize {
  if (mode == 2) return readTable(state, kind, from);
  if (mode == 0) buildTable(state, kind, state + PREDEFINED + (kind << 7), kind == OFFSETS ? 5 : 6);
  if (mode == 1) {
    const symbol: u32 = load<u8>(from++);
    if (symbol >= symbolsOf(kind)) return 0;
    memory.fill(state + COUNTS, 0, 128);
    store<i16>(state + COUNTS + (symbol << 1), 1);
    buildTable(state, kind, state + COUNTS, 0);
  }
  return accuracyOf(state, kind) < 0 ? 0 : from;
}

// What Zstandard's blocks hand on within a frame, and room to work in: offsets into one region.
// src/compression/zstd.ts allots it, and fills in the predefined distributions.

/** The kinds of symbol that have an FSE table, in the order of a block's header. */
export const LITERAL_LENGTHS: u32 = 0;
export const OFFSETS: u32 = 1;
export const MATCH_LENGTHS: u32 = 2;
export const WEIGHTS: u32 = 3;

/** For each of the first three kinds, 64 counts as i16. */
export const PREDEFINED: usize = 0;
/** The three latest offsets. */
export const RECENT: usize = 384;
/** For each kind, the bits of its table's index; -1 while it has none. */
export const ACCURACIES: usize = 400;
export const HUFFMAN_BITS: usize = 416;
export const COUNTS: usize = 512;
export const NEXT_STATES: usize = 1024;
export const BASES: usize = 1536;
export const SYMBOL_WEIGHTS: usize = 2048;
/** For each kind, 512 states of 8 bytes: u16 next state, u8 its bits, u8 extra bits, u32 value. */
const TABLES: usize = 4096;
/** 2048 entries of 2 bytes: a symbol, and the bits of its code. */
export const HUFFMAN: usize = 20480;

export function startZstdFrame(state: usize): void {
  store<u32>(state, 1, RECENT);
  store<u32>(state, 4, RECENT + 4);
  store<u32>(state, 8, RECENT + 8);
  memory.fill(state + ACCURACIES, 255, 20);
}

export function accuracyOf(state: usize, kind: u32): i32 {
  return load<i32>(state + (kind << 2), ACCURACIES);
}

export function tableOf(state: usize, kind: u32): usize {
  return state + TABLES + (kind << 12);
}

export function highestBit(value: u32): i32 {
  return 31 - <i32>clz(value);
}

/** The bits in a stream that is read backwards from its last set bit; -1 if it has none. */
export function streamBits(from: usize, end: usize): i32 {
  if (end <= from || load<u8>(end - 1) == 0) return -1;
  return ((<i32>(end - from - 1)) << 3) + highestBit(load<u8>(end - 1));
}

// A processor keeps many cache misses in flight only while the loop that causes them is short. So
// rows go through a tile: one loop works out addresses, and another does nothing but visit them.

export const TILE: u32 = 1024;

/** Parallel arrays of u32, in the first page of memory, which the caller leaves to the kernel. */
export const ROWS: usize = 1024;
export const FIRSTS: usize = ROWS + TILE * 4 + 64;
export const SECONDS: usize = FIRSTS + TILE * 4 + 64;
export const ADDRESSES: usize = SECONDS + TILE * 4 + 64;
export const SHIFTS: usize = ADDRESSES + TILE * 4 + 64;
export const WORDS: usize = SHIFTS + TILE * 4 + 64;
const CONSTANTS: usize = WORDS + TILE * 4 + 64;

/** V8 builds a vector constant afresh at each use. One that came from memory stays in a register. */
export function hoisted(constant: v128): v128 {
  v128.store(CONSTANTS, constant);
  return v128.load(CONSTANTS);
}

/** Copies up to a tile of rows, with their digests, and returns the bytes that each array takes. */
export function loadTile(rows: usize, count: u32, digests: usize): usize {
  const size = min(count, TILE) << 2;
  const first = load<u32>(rows);
  // Lists ascend, so these rows are all in a run if the last is as far on as their number.
  if (load<u32>(rows + size - 4) - first == <u32>(size >> 2) - 1) {
    for (let at: usize = 0, from = digests + (first << 3); at < size; at += 16, from += 32) {
      const low = v128.load(from);
      const high = v128.load(from, 16);
      v128.store(at, v128.load(rows + at), ROWS);
      v128.store(at, i32x4.shuffle(low, high, 0, 2, 4, 6), FIRSTS);
      v128.store(at, i32x4.shuffle(low, high, 1, 3, 5, 7), SECONDS);
    }
    return size;
  }
  for (let at: usize = 0; at < size; at += 4) {
    const row = load<u32>(rows + at);
    store<u32>(at, row, ROWS);
    store<u32>(at, load<u32>(digests + (row << 3)), FIRSTS);
    store<u32>(at, load<u32>(digests + (row << 3), 4), SECONDS);
  }
  return size;
}

/** `base + (floor(x * range / 2^32) << shift)` for each lane. */
export function scale(x: v128, range: v128, shift: i32, base: v128): v128 {
  const low = i64x2.extmul_low_i32x4_u(x, range);
  const high = i64x2.extmul_high_i32x4_u(x, range);
  return i32x4.add(i32x4.shl(i32x4.shuffle(low, high, 1, 3, 5, 7), shift), base);
}

/** Fetches the word at each address. Lanes past `size` hold valid addresses too. */
export function fetchWords(size: usize): void {
  for (let at: usize = 0; at < size; at += 16) {
    store<u32>(at, load<u32>(load<u32>(at, ADDRESSES)), WORDS);
    store<u32>(at, load<u32>(load<u32>(at, ADDRESSES + 4)), WORDS + 4);
    store<u32>(at, load<u32>(load<u32>(at, ADDRESSES + 8)), WORDS + 8);
    store<u32>(at, load<u32>(load<u32>(at, ADDRESSES + 12)), WORDS + 12);
  }
}

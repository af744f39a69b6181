// Parquet's split-block filter: a key sets one bit in each 32-bit word of one 32-byte block.
import { bits, digests, m } from '../state';
import { fetchWords, hoisted, loadTile, scale } from '../tile';
import { ADDRESSES, FIRSTS, ROWS, SECONDS, TILE, WORDS } from '../tile';

const FIRST_SALT: u32 = 0x47b6137b;

function lowSalts(): v128 {
  return hoisted(i32x4(FIRST_SALT, 0x44974d91, 0x8824ad5b, 0xa2b7289d));
}

function highSalts(): v128 {
  return hoisted(i32x4(0x705495c7, 0x2df1424b, 0x9efc4947, 0x5c6bfb31));
}

export function blockedPosition(digest: usize, i: u32): u64 {
  const products = i32x4.mul(v128.load32_splat(digest), i < 4 ? lowSalts() : highSalts());
  const top = i8x16.extract_lane_u(i8x16.swizzle(products, i8x16.splat(<i8>((i & 3) * 4 + 3))), 0);
  return ((<u64>load<u32>(digest, 4) * (m >> 8)) >> 32) * 256 + i * 32 + (top >> 3);
}

/** Finds each row's block, and brings it into the cache. */
function aim(size: usize): void {
  const blocks = i32x4.splat(<u32>(m >> 8));
  const base = i32x4.splat(<u32>bits);
  for (let at: usize = 0; at < size; at += 16) {
    v128.store(at, scale(v128.load(at, SECONDS), blocks, 5, base), ADDRESSES);
  }
  fetchWords(size);
}

/** Keeps the rows that have their bit in the first word: a cheap test that most non-members fail. */
function screen(size: usize): usize {
  let kept: usize = 0;
  for (let at: usize = 0; at < size; at += 4) {
    const hash = load<u32>(at, FIRSTS);
    const block = load<u32>(at, ADDRESSES);
    store<u32>(kept, load<u32>(at, ROWS), ROWS);
    store<u32>(kept, hash, FIRSTS);
    store<u32>(kept, block, ADDRESSES);
    kept += ((load<u32>(at, WORDS) >> ((hash * FIRST_SALT) >> 27)) & 1) << 2;
  }
  return kept;
}

/**
 * Sets each row's eight bits, or else lists in `passed` the rows that have them all. WebAssembly
 * cannot shift each lane by its own count, so every byte of a mask looks its bit up in a table.
 */
function visit(rows: usize, count: u32, passed: usize, sets: bool): u32 {
  let end = passed;
  for (let done: u32 = 0; done < count; done += TILE) {
    let size = loadTile(rows + (done << 2), count - done, digests);
    aim(size);
    if (!sets) size = screen(size);
    const salts0 = lowSalts();
    const salts1 = highSalts();
    const everyByte = hoisted(i32x4.splat(0x01010101));
    const byteStarts = hoisted(i32x4.splat(0x18100800));
    const powers = hoisted(i32x4(0x08040201, 0x80402010, 0, 0));
    for (let at: usize = 0; at < size; at += 4) {
      const hash = v128.load32_splat(at, FIRSTS);
      const bits0 = i32x4.mul(i32x4.shr_u(i32x4.mul(hash, salts0), 27), everyByte);
      const bits1 = i32x4.mul(i32x4.shr_u(i32x4.mul(hash, salts1), 27), everyByte);
      const mask0 = i8x16.swizzle(powers, i8x16.sub(bits0, byteStarts));
      const mask1 = i8x16.swizzle(powers, i8x16.sub(bits1, byteStarts));
      const block = load<u32>(at, ADDRESSES);
      if (sets) {
        v128.store(block, v128.or(v128.load(block), mask0));
        v128.store(block, v128.or(v128.load(block, 16), mask1), 16);
      } else {
        const unset0 = v128.andnot(mask0, v128.load(block));
        const unset1 = v128.andnot(mask1, v128.load(block, 16));
        store<u32>(end, load<u32>(at, ROWS));
        end += 4 - (u32(v128.any_true(v128.or(unset0, unset1))) << 2);
      }
    }
  }
  return (<u32>(end - passed)) >> 2;
}

export function blockedAdd(rows: usize, count: u32): void {
  visit(rows, count, 0, true);
}

export function blockedProbe(rows: usize, count: u32, passed: usize): u32 {
  return visit(rows, count, passed, false);
}

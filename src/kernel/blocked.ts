// Parquet's split-block filter: a key sets one bit in each 32-bit word of one 32-byte block.
import { at, bits, digests, m, put } from './state';

function lowSalts(): v128 {
  return i32x4(0x47b6137b, 0x44974d91, 0x8824ad5b, 0xa2b7289d);
}

function highSalts(): v128 {
  return i32x4(0x705495c7, 0x2df1424b, 0x9efc4947, 0x5c6bfb31);
}

function bitNumbers(digest: usize, salts: v128): v128 {
  return i32x4.shr_u(i32x4.mul(v128.load32_splat(digest), salts), 27);
}

/** `1 << lane` for each lane. WebAssembly has no such shift, so each byte looks its bit up. */
function masks(numbers: v128): v128 {
  const spread = i8x16.shuffle(
    numbers,
    numbers,
    0,
    0,
    0,
    0,
    4,
    4,
    4,
    4,
    8,
    8,
    8,
    8,
    12,
    12,
    12,
    12,
  );
  const powers = i32x4(0x08040201, 0x80402010, 0, 0);
  return i8x16.swizzle(powers, i8x16.sub(spread, i32x4.splat(0x18100800)));
}

function blockOffset(digest: usize, blocks: u64): usize {
  return (<usize>((<u64>load<u32>(digest, 4) * blocks) >> 32)) << 5;
}

export function blockedPosition(digest: usize, i: u32): u64 {
  const numbers = bitNumbers(digest, i < 4 ? lowSalts() : highSalts());
  const number = i32x4.extract_lane(i8x16.swizzle(numbers, i8x16.splat(<i8>((i & 3) * 4))), 0);
  return <u64>blockOffset(digest, m >> 8) * 8 + i * 32 + (number & 31);
}

export function blockedAdd(rows: usize, count: u32): void {
  const blocks = m >> 8;
  for (let i: u32 = 0; i < count; i++) {
    const digest = digests + (at(rows, i) << 3);
    const block = bits + blockOffset(digest, blocks);
    v128.store(block, v128.or(v128.load(block), masks(bitNumbers(digest, lowSalts()))));
    v128.store(block, v128.or(v128.load(block, 16), masks(bitNumbers(digest, highSalts()))), 16);
  }
}

export function blockedProbe(rows: usize, count: u32, passed: usize): u32 {
  const blocks = m >> 8;
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const row = at(rows, i);
    const digest = digests + (row << 3);
    const block = bits + blockOffset(digest, blocks);
    const low = v128.andnot(masks(bitNumbers(digest, lowSalts())), v128.load(block));
    const high = v128.andnot(masks(bitNumbers(digest, highSalts())), v128.load(block, 16));
    put(passed, kept, row);
    kept += <u32>!v128.any_true(v128.or(low, high));
  }
  return kept;
}

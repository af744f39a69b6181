// A shard's table of blocks. A 0 follows the last.
import { BLOCK_BYTES } from '../../constants';

export function rowsOf(block: usize): u32 {
  return load<u32>(block, 4);
}

export function widthOf(block: usize): u32 {
  return load<u32>(block, 8);
}

export function addressOf(block: usize): usize {
  return load<u32>(block, 12);
}

/** Keys that come in order are mostly in the block of the one before, which is `guess`. */
export function blockOf(key: usize, depth: u64, blocks: usize, count: u32, guess: usize): usize {
  const place = <u32>((load<u64>(key) << depth) >> 32);
  if (place - load<u32>(guess) < load<u32>(guess, BLOCK_BYTES) - load<u32>(guess)) return guess;
  for (; count > 1; count -= count >> 1) {
    const half = (count >> 1) * BLOCK_BYTES;
    blocks += half & -u32(load<u32>(blocks + half) <= place);
  }
  return blocks;
}

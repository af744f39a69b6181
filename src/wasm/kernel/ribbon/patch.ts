// A block of a patch is records in the order of their hashes: the hash, and then a label of 1 to 3 bytes.
import { HASH_BYTES, NO_LABEL } from '../../constants';
import { put } from '../state';
import { addressOf, blockOf, rowsOf, widthOf } from './blocks';

function labelOf(record: usize, width: u32): u32 {
  return load<u32>(record, HASH_BYTES) & ((1 << ((width - HASH_BYTES) << 3)) - 1);
}

function moreOf(keyOrRecord: usize): u32 {
  return load<u32>(keyOrRecord, 8) & 0xffffff;
}

function search(key: usize, block: usize): u32 {
  const hash = load<u64>(key);
  const width = widthOf(block);
  let record = addressOf(block);
  const end = record + rowsOf(block) * width;
  for (let count = rowsOf(block); count > 1; count -= count >> 1) {
    const half = (count >> 1) * width;
    record += half & -u32(load<u64>(record + half - width) < hash);
  }
  for (; record < end && load<u64>(record) == hash; record += width)
    if (moreOf(record) == moreOf(key)) return labelOf(record, width);
  return NO_LABEL;
}

/** Writes each key's label to `out`, or NO_LABEL if the patch lacks the key. */
export function askPatch(
  keys: usize,
  count: u32,
  depth: u32,
  blocks: usize,
  blockCount: u32,
  out: usize,
): void {
  for (let i: u32 = 0, block = blocks; i < count; i++) {
    block = inline.always(blockOf(keys + (i << 4), depth, blocks, blockCount, block));
    put(out, i, inline.always(search(keys + (i << 4), block)));
  }
}

/** Turns keys into records of `width` bytes. */
export function packPatch(keys: usize, count: u32, width: u32, to: usize): void {
  for (const end = keys + (count << 4); keys < end; keys += 16, to += width) {
    v128.store(to, v128.load(keys));
    store<u32>(to, load<u32>(keys, 12), HASH_BYTES);
  }
}

/** Turns a block's records into keys. */
export function unpackPatch(block: usize, keys: usize): void {
  for (let i: u32 = 0; i < rowsOf(block); i++, keys += 16) {
    const record = addressOf(block) + i * widthOf(block);
    store<u64>(keys, load<u64>(record));
    store<u32>(keys, moreOf(record), 8);
    store<u32>(keys, labelOf(record, widthOf(block)), 12);
  }
}

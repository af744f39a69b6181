// Rows on their way to the reducers of an exact dedupe; src/filters/dedupe/places.ts has the layout.
import {
  ENTRY_BYTES,
  PLACE_PAGE_BYTES,
  PLACE_PARTITION_BITS,
  PLACE_STRIDE,
  ROW_BITS,
} from '../../constants';
import { at, put } from '../state';

let full: i32 = -1;

/**
 * Appends each hash and its place to the page of its partition, and stops when one is full. Returns how
 * many it took. The places count on from `row` in the split; in split 0, all are 0.
 */
export function partitionPlaces(
  hashes: usize,
  count: u32,
  split: u32,
  row: f64,
  pages: usize,
  fills: usize,
): u32 {
  const step = u64(split != 0);
  let place = ((<u64>split) << ROW_BITS) + <u64>row * step;
  let taken: u32 = 0;
  for (full = -1; taken < count && full < 0; taken++, hashes += 16, place += step) {
    const partition = load<u32>(hashes, 12) >> (32 - PLACE_PARTITION_BITS);
    const fill = at(fills, partition);
    const entry = pages + partition * PLACE_STRIDE + fill;
    v128.store(entry, v128.load(hashes));
    store<u64>(entry, place, 16);
    put(fills, partition, fill + ENTRY_BYTES);
    if (fill + 2 * ENTRY_BYTES > PLACE_PAGE_BYTES) full = partition;
  }
  return taken;
}

/** The partition whose page the last `partitionPlaces` filled, or -1. */
export function fullPartition(): i32 {
  return full;
}

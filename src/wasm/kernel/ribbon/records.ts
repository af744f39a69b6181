// Keys on their way from mappers to reducers; src/filters/tasks/ribbon/lines.ts has the layout of a record.
import {
  CLASS_MARK_BYTES,
  ENTRY_BYTES,
  PARTITION_PAGE_BYTES,
  PARTITION_STRIDE,
} from '../../constants';
import { at, classIds, put } from '../state';

let done: u32 = 0;

/**
 * Appends each row's record to the page of its partition, and stops when one is full. Returns that
 * partition, or -1. A class's 32 bytes of `marks` gather its partitions and the sum of its hashes.
 */
export function partitionKeys(
  rows: usize,
  count: u32,
  hashes: usize,
  pages: usize,
  fills: usize,
  marks: usize,
): i32 {
  const classes = classIds;
  for (let i: u32 = 0; i < count; i++) {
    const row = at(rows, i);
    const hash = load<u64>(hashes + (row << 4));
    const partition = load<u32>(hashes + (row << 4), 12) >> 25;
    const id = at(classes, row);
    const more = u32(id >= 1 << 6) + u32(id >= 1 << 14);
    const fill = at(fills, partition);
    const record = pages + partition * PARTITION_STRIDE + fill;
    store<u64>(record, hash);
    store<u32>(record, load<u32>(hashes + (row << 4), 8), 8);
    store<u32>(record, (id << 2) | more, 11);
    put(fills, partition, fill + 12 + more);

    const mark = marks + id * CLASS_MARK_BYTES;
    put(mark, partition >> 5, at(mark, partition >> 5) | (1 << partition));
    store<u64>(mark, load<u64>(mark, 16) + hash, 16);
    if (fill < PARTITION_PAGE_BYTES - 32) continue;
    done = i + 1;
    return partition;
  }
  done = count;
  return -1;
}

/** How many rows the last `partitionKeys` took. */
export function partitionedKeys(): u32 {
  return done;
}

/**
 * Turns records into entries, with the mapper's class numbers changed for those in `classes`.
 * Returns where the entries end, or 0 if the bytes are not whole records of known classes.
 */
export function unpackRecords(
  from: usize,
  end: usize,
  classes: usize,
  known: u32,
  to: usize,
): usize {
  for (; from < end; to += ENTRY_BYTES) {
    const tail = load<u32>(from, 11);
    const id = (tail & ((256 << ((tail & 3) << 3)) - 1)) >> 2;
    if (id >= known || <i32>at(classes, id) < 0) return 0;
    store<u64>(to, load<u64>(from));
    store<u32>(to, load<u32>(from, 8) & 0xffffff, 8);
    store<u32>(to, at(classes, id), 12);
    store<f64>(to, 1, 16);
    from += 12 + (tail & 3);
  }
  return from == end ? to : 0;
}

// Sorts entries: those of a ribbon build, and those of an exact dedupe.
import { ENTRY_BYTES } from '../../constants';
import { at, put } from '../state';

/** A longer run of entries is worth more than an insertion sort. */
const SHORT_RUN: u32 = 24;

/** What orders entries of equal hash: the rest of the hash, then the class. */
function rest(entry: usize): u64 {
  return rotl<u64>(load<u64>(entry, 8), 32);
}

function isAfter(entry: usize, hash: u64, other: u64): bool {
  return load<u64>(entry) > hash || (load<u64>(entry) == hash && rest(entry) > other);
}

function move(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  store<u64>(to, load<u64>(from, 16), 16);
}

function swap(one: usize, other: usize): void {
  const head = v128.load(one);
  const rows = load<u64>(one, 16);
  move(one, other);
  v128.store(other, head);
  store<u64>(other, rows, 16);
}

/** Three-way quicksort, down to short runs. Repeats, which make runs long, cost it one pass. */
function roughSort(from: usize, to: usize): void {
  for (let random: u32 = 1; to - from > SHORT_RUN * ENTRY_BYTES;) {
    random = random * 0x9e3779b1 + <u32>to;
    const pivot = from + ((random >> 8) % ((to - from) / ENTRY_BYTES)) * ENTRY_BYTES;
    const hash = load<u64>(pivot);
    const other = rest(pivot);
    let low = from;
    let high = to;
    for (let next = from; next < high;) {
      if (isAfter(next, hash, other)) {
        high -= ENTRY_BYTES;
        swap(next, high);
        continue;
      }
      if (load<u64>(next) != hash || rest(next) != other) {
        swap(next, low);
        low += ENTRY_BYTES;
      }
      next += ENTRY_BYTES;
    }
    roughSort(from, low);
    from = high;
  }
}

/** Scatters entries by the bits after their first `depth`, about one to a bucket. */
function scatter(from: usize, count: u32, depth: u64, ends: usize, to: usize): void {
  const last = from + count * ENTRY_BYTES;
  const bits = 32 - clz(count);
  const shift = <u64>(64 - bits);
  memory.fill(ends, 0, 4 << bits);
  for (let entry = from; entry < last; entry += ENTRY_BYTES) {
    const bucket = <u32>((load<u64>(entry) << depth) >> shift);
    put(ends, bucket, at(ends, bucket) + ENTRY_BYTES);
  }
  let longest: u32 = 0;
  for (let bucket: u32 = 0, start = <u32>to; bucket < <u32>(1 << bits); bucket++) {
    const length = at(ends, bucket);
    put(ends, bucket, start);
    start += length;
    longest = max(longest, length);
  }
  for (let entry = from; entry < last; entry += ENTRY_BYTES) {
    const bucket = <u32>((load<u64>(entry) << depth) >> shift);
    const place = at(ends, bucket);
    put(ends, bucket, place + ENTRY_BYTES);
    move(place, entry);
  }
  if (longest <= SHORT_RUN * ENTRY_BYTES) return;
  for (let bucket: u32 = 0, start = to; bucket < <u32>(1 << bits); start = at(ends, bucket++)) {
    roughSort(start, at(ends, bucket));
  }
}

/**
 * Sorts entries that share their first `depth` bits, and adds up the rows of equal ones. Returns
 * how many are left. `spare` has room for as many entries, and `counts` for twice as many u32.
 * With `keepsLeast`, the least u64 value of equal entries stays, and the others are laid in `spare`.
 */
export function sortEntries(
  entries: usize,
  count: u32,
  depth: u32,
  spare: usize,
  counts: usize,
  keepsLeast: bool,
): u32 {
  if (count == 0) return 0;
  scatter(entries, count, depth, counts, spare);
  let end = entries;
  let lost = spare;
  for (let entry = spare; entry < spare + count * ENTRY_BYTES; entry += ENTRY_BYTES) {
    const hash = load<u64>(entry);
    const other = rest(entry);
    let place = end;
    for (; place > entries && isAfter(place - ENTRY_BYTES, hash, other); place -= ENTRY_BYTES)
      move(place, place - ENTRY_BYTES);
    const before = place - ENTRY_BYTES;
    if (place > entries && load<u64>(before) == hash && rest(before) == other) {
      if (keepsLeast) {
        const value = load<u64>(entry, 16);
        store<u64>(lost, max(value, load<u64>(before, 16)));
        store<u64>(before, min(value, load<u64>(before, 16)), 16);
        lost += 8;
      } else store<f64>(before, load<f64>(before, 16) + load<f64>(entry, 16), 16);
      for (; place < end; place += ENTRY_BYTES) move(place, place + ENTRY_BYTES);
      continue;
    }
    move(place, entry);
    end += ENTRY_BYTES;
  }
  return (end - entries) / ENTRY_BYTES;
}

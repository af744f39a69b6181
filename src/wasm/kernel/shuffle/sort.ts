// Partitions and sorts a mapper's lines, as Hadoop does. An entry stands for a line: u64 prefix of
// its key, u32 address, u32 length of its key.
import { LF, TAB } from '../../../base/ascii';
import { copyBytes, keyEnd, nextLine, prefixOf } from '../lines';
import { at, put } from '../state';

const FEW: u32 = 24;
const DIGIT_BITS: u32 = 12;

let stoppedAt: usize = 0;
let longest: u32 = 0;
/** How many of their first bytes all the indexed keys share, up to 16. The sort starts past them. */
let shared: u32 = 0;

/** Makes entries of up to `capacity` lines, with the partition for a prefix. Returns how many. */
export function indexLines(
  line: usize,
  end: usize,
  fields: u32,
  partitions: u32,
  entries: usize,
  capacity: u32,
): u32 {
  let count: u32 = 0;
  longest = 0;
  const opening = v128.load(line);
  let differing: u32 = 1 << 16;
  for (; line < end && count < capacity; count++) {
    // HashPartitioner starts from 1; KeyFieldBasedPartitioner, which a secondary sort needs, from 0.
    let hash = i32(fields == 1);
    let first = line;
    for (let byte: i32; (byte = load<i8>(first)) != TAB && byte != LF; first++)
      hash = 31 * hash + byte;
    const key = fields == 1 ? first : keyEnd(line, fields);
    const entry = entries + (count << 4);
    store<u64>(entry, <u32>(hash & 0x7fffffff) % partitions);
    store<u32>(entry, line, 8);
    store<u32>(entry, key - line, 12);
    differing |=
      i8x16.bitmask(i8x16.ne(v128.load(line), opening)) | (1 << min<u32>(key - line, 16));
    const next = nextLine(key);
    longest = max<u32>(longest, next - line);
    line = next;
  }
  stoppedAt = line;
  shared = ctz(differing);
  return count;
}

export function indexedTo(): usize {
  return stoppedAt;
}

export function longestIndexed(): u32 {
  return longest;
}

/** A stable counting sort from `from` to `to`, by digits that lie in `digits`. `ends` gets each one's end. */
function distribute(
  from: usize,
  to: usize,
  count: u32,
  digits: usize,
  ends: usize,
  radix: u32,
): void {
  memory.fill(ends, 0, radix << 2);
  for (let i: u32 = 0; i < count; i++) put(ends, at(digits, i), at(ends, at(digits, i)) + 1);
  for (let digit: u32 = 0, start: u32 = 0; digit < radix; digit++) {
    const size = at(ends, digit);
    put(ends, digit, start);
    start += size;
  }
  for (let i: u32 = 0; i < count; i++) {
    const place = at(ends, at(digits, i));
    put(ends, at(digits, i), place + 1);
    v128.store(to + (place << 4), v128.load(from + (i << 4)));
  }
}

function insertionSort(entries: usize, end: usize): void {
  for (let entry = entries + 16; entry < end; entry += 16) {
    const held = v128.load(entry);
    const prefix = load<u64>(entry);
    let place = entry;
    for (; place > entries && load<u64>(place - 16) > prefix; place -= 16)
      v128.store(place, v128.load(place - 16));
    v128.store(place, held);
  }
}

/**
 * Makes each entry's digit of the highest bits in which prefixes differ, and returns the radix. Text
 * varies in few bits of each byte, so up to three bytes give just those.
 */
function takeDigits(entries: usize, count: u32, varying: u64, digits: usize): u32 {
  let room = min(DIGIT_BITS, 32 - clz(count));
  let widths: u32 = 0;
  let shifts: u32 = 0;
  for (let part: u32 = 0; part < 3; part++) {
    const top = <u32>(64 - clz(varying));
    const byte = (top - 1) & 56;
    const width = varying == 0 ? 0 : min(room, top - byte - <u32>ctz(varying >> byte));
    widths = (widths << 8) | width;
    shifts = (shifts << 8) | (top - width);
    room -= width;
    varying &= ((<u64>1) << byte) - 1;
  }
  const first = widths >> 16;
  const second = (widths >> 8) & 255;
  const third = widths & 255;
  for (let i: u32 = 0; i < count; i++) {
    const prefix = load<u64>(entries + (i << 4));
    let digit = (<u32>(prefix >> (<u64>(shifts >> 16)))) & ((1 << first) - 1);
    digit = (digit << second) | ((<u32>(prefix >> (<u64>(shifts >> 8)))) & ((1 << second) - 1));
    put(digits, i, (digit << third) | ((<u32>(prefix >> (<u64>shifts))) & ((1 << third) - 1)));
  }
  return 1 << (first + second + third);
}

let spare: usize = 0;
let digitBuffer: usize = 0;

/** Sorts by the prefixes at hand. Each level takes its counts from `ends`, and leaves the rest. */
function sortPrefixes(entries: usize, count: u32, ends: usize): void {
  if (count <= FEW) return insertionSort(entries, entries + (count << 4));
  let varying: u64 = 0;
  for (let i: u32 = 1; i < count; i++)
    varying |= load<u64>(entries + (i << 4)) ^ load<u64>(entries);
  if (varying == 0) return;
  const radix = takeDigits(entries, count, varying, digitBuffer);
  distribute(entries, spare, count, digitBuffer, ends, radix);
  memory.copy(entries, spare, count << 4);
  for (let digit: u32 = 0, start: u32 = 0; digit < radix; start = at(ends, digit++)) {
    const size = at(ends, digit) - start;
    if (size > 1) sortPrefixes(entries + (start << 4), size, ends + (radix << 2));
  }
}

/** Sorts keys that share their first `depth` bytes. It recurses on small groups of ties and loops on the large one, so the stack stays shallow. */
function sortKeys(entries: usize, count: u32, depth: u32, ends: usize): void {
  for (; count > 1; depth += 7) {
    const last = entries + (count << 4);
    for (let entry = entries; entry < last; entry += 16)
      store<u64>(entry, prefixOf(load<u32>(entry, 8) + depth, load<u32>(entry, 12) - depth));
    sortPrefixes(entries, count, ends);
    const half = count >> 1;
    count = 0;
    for (let tie = entries, next = tie; tie < last; tie = next) {
      while (next < last && load<u64>(next) == load<u64>(tie)) next += 16;
      const size = (next - tie) >> 4;
      if (size == 1 || load<u8>(tie) < 8) continue;
      if (size <= half) sortKeys(tie, size, depth + 7, ends);
      else {
        entries = tie;
        count = size;
      }
    }
  }
}

/**
 * Sorts entries by partition and key, stably, and leaves each partition's end in `partitionEnds`.
 * `room` has 20 bytes for each entry, and a MiB more.
 */
export function sortLines(
  entries: usize,
  count: u32,
  partitions: u32,
  partitionEnds: usize,
  room: usize,
): void {
  spare = room;
  digitBuffer = room + (count << 4);
  for (let i: u32 = 0; i < count; i++) put(digitBuffer, i, at(entries, i << 2));
  distribute(entries, spare, count, digitBuffer, partitionEnds, partitions);
  memory.copy(entries, spare, count << 4);
  for (
    let partition: u32 = 0, start: u32 = 0;
    partition < partitions;
    start = at(partitionEnds, partition++)
  ) {
    sortKeys(
      entries + (start << 4),
      at(partitionEnds, partition) - start,
      shared,
      digitBuffer + (count << 2),
    );
  }
}

/** Copies entries' lines to `to` until `enough` is passed, and returns where they end. */
export function gatherLines(entry: usize, last: usize, to: usize, enough: usize): usize {
  for (let fetched = entry; entry < last && to < enough; entry += 16) {
    // Lines lie far apart. A loop that only visits the next few lets their cache misses overlap.
    if (fetched == entry) {
      let touched: u32 = 0;
      for (const stop = min(last, entry + 1024); fetched < stop; fetched += 16)
        touched += load<u8>(load<u32>(fetched, 8)) + load<u8>(load<u32>(fetched, 8), 31);
      store<u8>(to, touched);
    }
    const line = load<u32>(entry, 8);
    const key = line + load<u32>(entry, 12);
    const length = nextLine(key) - line;
    copyBytes(to, line, length);
    to += length;
  }
  stoppedAt = entry;
  return to;
}

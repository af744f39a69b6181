// A hash table of lines, by their keys. A bucket has 16 slots. Each has a tag, one byte of the key's hash,
// and the address of the key's last line. The u32 in front of a line links to the key's previous line.
import { LF } from '../../../base/ascii';
import { JoinCounter, Match } from '../../constants';
import { loadShort } from '../hashes';
import { copyBytes, fieldEnd, isSame, keyEnd, nextLine } from '../lines';
import { at, put } from '../state';
import { ADDRESSES, FIRSTS, ROWS, SECONDS, SHIFTS, WORDS } from '../tile';
import { increment, isNull, pair, streamedAlone, streamedMet, writeRow } from './results';

/** Lines are looked up so many at a time, so that their cache misses overlap. */
const TILE: u32 = 256;
const LINES = ROWS;
const KEYS = WORDS;
const KEY_LENGTHS = FIRSTS;
const BUCKETS = SECONDS;
const TAGS = SHIFTS;
const MARKED: u32 = 0x80000000;

let tags: usize = 0;
let slots: usize = 0;
let buckets: u32 = 0;
let free: usize = 0;
let textEnd: usize = 0;
let keysLeft: u32 = 0;

export function setSideTable(
  tagList: usize,
  slotList: usize,
  bucketCount: u32,
  text: usize,
  end: usize,
): void {
  tags = tagList;
  slots = slotList;
  buckets = bucketCount;
  free = text;
  textEnd = end;
  keysLeft = 12 * bucketCount;
}

function hashOf(key: usize, length: u32): u64 {
  let hash: u64 = length;
  for (; length >= 8; key += 8, length -= 8) {
    hash = (hash ^ load<u64>(key)) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  hash = (hash ^ loadShort(key, length)) * 0x9e3779b97f4a7c15;
  return (hash ^ (hash >> 32)) * 0xd6e8feb86659fd93;
}

function tagged(bucket: u32, tag: u32): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(tags + (bucket << 4)), i8x16.splat(<i8>tag)));
}

/** Hashes the next lines' keys, and returns their number. One more entry of LINES holds their end. */
function fillTile(line: usize, end: usize, column: u32): u32 {
  let count: u32 = 0;
  for (; line < end && count < TILE; count++) {
    const key = column == 0 ? line : inline.always(keyEnd(line, column)) + 1;
    const length = inline.always(fieldEnd(key)) - key;
    const hash = hashOf(key, length);
    put(KEYS, count, key);
    put(LINES, count, line);
    put(KEY_LENGTHS, count, length);
    put(BUCKETS, count, <u32>(((hash >> 32) * buckets) >> 32));
    put(TAGS, count, max<u32>((<u32>hash) >> 24, 1));
    line = inline.always(nextLine(line));
  }
  put(LINES, count, line);
  for (let i: u32 = 0; i < count; i++) {
    const found = tagged(at(BUCKETS, i), at(TAGS, i));
    put(ADDRESSES, i, at(slots, select<u32>((at(BUCKETS, i) << 4) + ctz(found), 0, found != 0)));
  }
  let touched: u32 = 0;
  for (let i: u32 = 0; i < count; i++)
    touched += load<u8>(at(ADDRESSES, i)) + load<u8>(at(ADDRESSES, i), 24);
  put(ADDRESSES, 0, touched);
  return count;
}

/** The slot of a line of the tile; or, if its key is not held, the complement of a free slot. */
function slotOf(i: u32): i32 {
  const key = at(KEYS, i);
  const length = at(KEY_LENGTHS, i);
  let bucket = at(BUCKETS, i);
  while (true) {
    for (let found = tagged(bucket, at(TAGS, i)); found != 0; found &= found - 1) {
      const slot = (bucket << 4) + ctz(found);
      if (isSame(key, length, at(slots, slot))) return slot;
    }
    const empty = tagged(bucket, 0);
    if (empty != 0) return ~((bucket << 4) + ctz(empty));
    if (++bucket == buckets) bucket = 0;
  }
}

/** Holds a line of the tile, from its key on, and cut to this length. */
function hold(i: u32, slot: i32, length: u32): void {
  if (keysLeft == 0 || free + 4 + length > textEnd) return;
  store<u32>(free, slot < 0 ? 0 : at(slots, slot));
  if (slot < 0) {
    slot = ~slot;
    store<u8>(tags + slot, at(TAGS, i));
    keysLeft--;
  }
  put(slots, slot, free + 4);
  copyBytes(free + 4, at(KEYS, i), length);
  free += 4 + length;
  store<u8>(free - 1, LF);
}

function isFirstVisit(line: usize): bool {
  const link = load<u32>(line - 4);
  store<u32>(line - 4, link | MARKED);
  return link < MARKED;
}

/** Returns where the lines that it passed on end. Each must have a field at `column`, its key. */
export function matchLines(line: usize, end: usize, to: usize, match: Match, column: u32): usize {
  while (line < end) {
    const count = fillTile(line, end, column);
    for (let i: u32 = 0; i < count; i++) {
      const slot = inline.always(slotOf(i));
      if (match == Match.Hold) hold(i, slot, at(LINES, i + 1) - at(KEYS, i));
      else if (match == Match.New && slot < 0) hold(i, slot, at(KEY_LENGTHS, i) + 1);
      if (match == Match.Hold || slot < 0 != (match == Match.New || match == Match.Unknown))
        continue;
      if (match == Match.FirstKnown && !isFirstVisit(at(slots, slot))) continue;
      const length = at(LINES, i + 1) - at(LINES, i);
      inline.always(copyBytes(to, at(LINES, i), length));
      to += length;
    }
    line = at(LINES, count);
  }
  return to;
}

/** The last held line with the key of this one, or 0. */
export function findHeld(line: usize): usize {
  fillTile(line, line + 1, 0);
  const slot = slotOf(0);
  return slot < 0 ? 0 : at(slots, slot);
}

export function earlierHeld(line: usize): usize {
  return load<u32>(line - 4) & ~MARKED;
}

let probeEnd: usize = 0;
let tileSize: u32 = 0;
let place: u32 = 0;
/** The held line that is next due, when a page filled up amid one line's pairs. */
let due: usize = 0;

export function startProbe(line: usize, end: usize): void {
  put(LINES, 0, line);
  probeEnd = end;
  due = tileSize = place = 0;
}

/** Joins tagged lines with the held ones until `enough` is passed, and returns where the rows end. */
export function probeLines(to: usize, enough: usize): usize {
  let i = place;
  let held = due;
  let matched: u32 = 0;
  for (; to < enough; i++) {
    if (i == tileSize) {
      tileSize = fillTile(at(LINES, i), probeEnd, 0);
      i = 0;
      if (tileSize == 0) break;
    }
    const length = at(KEY_LENGTHS, i);
    const key = at(LINES, i) + length;
    const next = at(LINES, i + 1);
    if (held == 0) {
      const slot = isNull(key - length, length) ? -1 : inline.always(slotOf(i));
      const layout = slot < 0 ? streamedAlone : streamedMet;
      if (layout != 0) to = writeRow(to, layout, key, next, 0, 0);
      if (slot < 0) continue;
      matched++;
      if (pair != 0) held = at(slots, slot);
    }
    for (; held != 0 && to < enough; held = earlierHeld(held))
      to = writeRow(to, pair, key, next, held + length, inline.always(nextLine(held)));
    if (held != 0) break;
  }
  increment(JoinCounter.Matched, matched);
  place = i;
  due = held;
  return to;
}

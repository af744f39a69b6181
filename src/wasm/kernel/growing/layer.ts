// One layer of a growing filter; docs/formats/growing.md has the layout. Keys are 16-byte hashes, and each
// has a flag: a byte that stays 1 for as long as the key counts as new.
import { UNDO_RECORD_BYTES } from '../../constants';
import { finish64 } from '../hashes';
import { hoisted } from '../tile';

/** Keys whose blocks are fetched together, so that their cache misses overlap. */
const TILE: u32 = 128;
const FETCHED: usize = 1024;
/** A visit is a part's hash of a key, and the address of the block that it picks. */
const VISITS: usize = FETCHED + 64;
const VISIT: usize = 16;

let bits: usize = 0;
let blocks: u32 = 0;
let parts: u32 = 0;
let firstSalt: u32 = 0;

export function setLayer(address: usize, blocksPerPart: u32, partCount: u32, level: u32): void {
  bits = address;
  blocks = blocksPerPart;
  parts = partCount;
  firstSalt = 16 * level + 1;
}

function aim(key: usize, part: u32, visit: usize): void {
  const hash = finish64(load<u64>(key) + <u64>(firstSalt + part) * (load<u64>(key, 8) | 1));
  const block = <u32>(((finish64(hash ^ load<u64>(key, 8)) >> 32) * <u64>blocks) >> 32);
  store<u64>(visit, hash);
  store<u32>(visit, bits + ((part * blocks + block) << 5), 8);
}

/** Works out where keys meet their first `count` parts, and brings those blocks into the cache. */
function aimAll(keys: usize, size: u32, count: u32): void {
  let end = VISITS;
  for (let key = keys; key < keys + (size << 4); key += 16) {
    for (let part: u32 = 0; part < count; part++, end += VISIT) aim(key, part, end);
  }
  let fetched: u32 = 0;
  for (let visit = VISITS; visit < end; visit += VISIT) fetched |= load<u32>(load<u32>(visit, 8));
  store<u32>(FETCHED, fetched);
}

/** Whether a block lacks any of a visit's bits. With `sets`, it has them all afterwards. */
function lacks(visit: usize, sets: bool, byteStarts: v128, powers: v128, five: v128): u32 {
  const places = v128.and(v128.load64_splat(visit), five);
  const twice = i8x16.shuffle(places, places, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7);
  const low = i16x8.shuffle(twice, twice, 0, 8, 1, 9, 2, 10, 3, 11);
  const high = i16x8.shuffle(twice, twice, 4, 12, 5, 13, 6, 14, 7, 15);
  const mask0 = i8x16.swizzle(powers, i8x16.sub(low, byteStarts));
  const mask1 = i8x16.swizzle(powers, i8x16.sub(high, byteStarts));
  const block = load<u32>(visit, 8);
  const had0 = v128.load(block);
  const had1 = v128.load(block, 16);
  if (sets) {
    v128.store(block, v128.or(had0, mask0));
    v128.store(block, v128.or(had1, mask1), 16);
  }
  return u32(v128.any_true(v128.or(v128.andnot(mask0, had0), v128.andnot(mask1, had1))));
}

/** Clears the flag of each key that the layer may hold. Most non-members fail at its first part. */
export function probeLayer(keys: usize, count: u32, flags: usize): void {
  const byteStarts = hoisted(i32x4.splat(0x18100800));
  const powers = hoisted(i32x4(0x08040201, 0x80402010, 0, 0));
  const five = hoisted(i8x16.splat(31));
  for (let done: u32 = 0; done < count; done += TILE) {
    const size = min(TILE, count - done);
    aimAll(keys + (done << 4), size, 1);
    for (let nth = done, visit = VISITS; nth < done + size; nth++, visit += VISIT) {
      for (let part: u32 = 1; !lacks(visit, false, byteStarts, powers, five); part++) {
        if (part == parts) {
          store<u8>(flags + nth, 0);
          break;
        }
        aim(keys + (nth << 4), part, visit);
      }
    }
  }
}

let undoEnd: usize = 0;

/** Adds the flagged keys in order, and clears the flags of those that it held. Counts the others. */
export function insertInLayer(keys: usize, count: u32, flags: usize, undoLog: usize): u32 {
  const byteStarts = hoisted(i32x4.splat(0x18100800));
  const powers = hoisted(i32x4(0x08040201, 0x80402010, 0, 0));
  const five = hoisted(i8x16.splat(31));
  let inserted: u32 = 0;
  for (let done: u32 = 0; done < count; done += TILE) {
    const size = min(TILE, count - done);
    aimAll(keys + (done << 4), size, parts);
    for (let nth: u32 = 0; nth < size; nth++) {
      if (load<u8>(flags + done + nth) == 0) continue;
      let isNew: u32 = 0;
      for (let part: u32 = 0; part < parts; part++, undoLog += UNDO_RECORD_BYTES) {
        const visit = VISITS + (nth * parts + part) * VISIT;
        const block = load<u32>(visit, 8);
        v128.store(undoLog, v128.load(block));
        v128.store(undoLog, v128.load(block, 16), 16);
        store<u32>(undoLog, block, 32);
        isNew |= lacks(visit, true, byteStarts, powers, five);
      }
      store<u8>(flags + done + nth, isNew);
      inserted += isNew;
    }
  }
  undoEnd = undoLog;
  return inserted;
}

/** Puts the bits back as they were before the last `insertInLayer`. */
export function undoInsert(undoLog: usize): void {
  while (undoEnd > undoLog) {
    undoEnd -= UNDO_RECORD_BYTES;
    memory.copy(load<u32>(undoEnd, 32), undoEnd, 32);
  }
}

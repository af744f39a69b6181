// Snappy's raw format: the length as a varint, then literals and copies of earlier bytes.
import { readVarint, varintEnd, writeVarint } from '../bits';
import { copy, repeat } from '../copy';

const BLOCK_BYTES: usize = 65536;
const HASH_BITS: u32 = 14;

/** Whether the bytes are sound, and fill `start` to `limit` exactly. */
export function unsnappy(from: usize, end: usize, start: usize, limit: usize): bool {
  if (readVarint(from) != <u64>(limit - start)) return false;
  let to = start;
  for (from = varintEnd; from < end;) {
    const tag: usize = load<u8>(from++);
    let length = (tag >> 2) + 1;
    if ((tag & 3) == 0) {
      if (length > 60) {
        const bytes = length - 60;
        length = (load<u32>(from) & ((<u32>-1) >> (32 - ((<u32>bytes) << 3)))) + 1;
        from += bytes;
      }
      if (from > end || length > end - from || length > limit - to) return false;
      inline.always(copy(to, from, length));
      from += length;
    } else {
      let distance: usize = load<u32>(from);
      if ((tag & 3) == 1) {
        length = ((tag >> 2) & 7) + 4;
        distance = ((tag >> 5) << 8) | (distance & 255);
      } else if ((tag & 3) == 2) distance &= 65535;
      from += (<usize>1) << ((tag & 3) - 1);
      if (distance - 1 >= to - start || length > limit - to) return false;
      inline.always(repeat(to, distance, length));
    }
    to += length;
  }
  return from == end && to == limit;
}

function writeLiteral(to: usize, from: usize, length: usize): usize {
  if (length == 0) return to;
  if (length <= 60) store<u8>(to++, (length - 1) << 2);
  else {
    store<u32>(to, (61 << 2) | ((length - 1) << 8));
    to += 3;
  }
  inline.always(copy(to, from, length));
  return to + length;
}

function writeCopy(to: usize, distance: usize, length: usize): usize {
  if (length < 12 && distance < 2048) {
    store<u16>(to, 1 | ((length - 4) << 2) | ((distance >> 8) << 5) | (distance << 8));
    return to + 2;
  }
  for (; length > 0; to += 3) {
    const part = min<usize>(length, 64);
    store<u32>(to, 2 | ((part - 1) << 2) | (distance << 8));
    length -= part;
  }
  return to;
}

function packBlock(start: usize, end: usize, to: usize, table: usize): usize {
  memory.fill(table, 0, 2 << HASH_BITS);
  let literal = start;
  // The longer nothing has matched, the more bytes are passed over.
  for (let from = start + 1, misses: usize = 32; from + 4 <= end;) {
    const word = load<u32>(from);
    const slot = table + (((word * 0x1e35a7bd) >> (32 - HASH_BITS)) << 1);
    const earlier = start + load<u16>(slot);
    store<u16>(slot, from - start);
    if (load<u32>(earlier) != word) {
      from += misses++ >> 5;
      continue;
    }
    let length: usize = 4;
    for (let same: usize = 8; same == 8 && from + length < end; length += same) {
      same = (<usize>ctz(load<u64>(from + length) ^ load<u64>(earlier + length))) >> 3;
    }
    length = min(length, end - from);
    to = inline.always(writeLiteral(to, literal, from - literal));
    to = writeCopy(to, from - earlier, length);
    literal = from += length;
    misses = 32;
  }
  return writeLiteral(to, literal, end - literal);
}

/** Returns where the result ends, at most a sixth and 32 bytes longer. `table` takes 32 KiB. */
export function snappy(from: usize, end: usize, to: usize, table: usize): usize {
  to = writeVarint(to, <u32>(end - from));
  for (; from < end; from += BLOCK_BYTES) {
    to = packBlock(from, min(from + BLOCK_BYTES, end), to, table);
  }
  return to;
}

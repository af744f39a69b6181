// A page of a shard is part of a line. Its tabs, LFs and CRs have their top bit set, and a trailer says
// where they are. So a reader uses the bytes where they lie.
import { SPACE } from '../../../base/ascii';
import { BLOCK_BYTES } from '../../constants';
import { find, within } from '../escape';
import { xxh64 } from '../hashes';
import { hoisted } from '../tile';
import { addressOf, rowsOf, widthOf } from './blocks';

/** A byte of the trailer moves on by its value less 32. This one marks no byte there. */
const SKIP: u32 = 255;
const SKIPPED: u32 = SKIP - <u32>SPACE;

/** Makes a page of these bytes, and returns where it ends. It takes up to twice the room. */
export function sealPage(from: usize, length: u32, to: usize): usize {
  const specials = hoisted(i8x16(1, 0, 0, 0, 0, 0, 0, 0, 0, 9, 10, 0, 0, 13, 0, 0));
  memory.copy(to, from, length);
  let trailer = to + length;
  for (let at: u32 = 0, last: u32 = 0; at < length; at += 64) {
    for (
      let found = within(find(from + at, specials), length - at);
      found != 0;
      found &= found - 1
    ) {
      const special = at + <u32>ctz(found);
      for (; special - last >= SKIPPED; last += SKIPPED) store<u8>(trailer++, SKIP);
      store<u8>(trailer++, special - last + SPACE);
      store<u8>(to + special, load<u8>(to + special) | 128);
      last = special;
    }
  }
  return trailer;
}

function restore(page: usize, trailer: usize, end: usize): bool {
  for (let at = trailer; at < end; at++) {
    const step: u32 = load<u8>(at);
    page += (step - SPACE) & 255;
    if (page >= trailer) return false;
    store<u8>(page, load<u8>(page) ^ (u32(step != SKIP) << 7));
  }
  return true;
}

/**
 * Checks and restores the pages that lie from `page` on, and points their blocks at them. `entries` has two
 * words for each: its offset, and its checksum. Returns how many were absent before, or -1 if one is damaged.
 */
export function openPages(
  page: usize,
  entries: usize,
  count: u32,
  block: usize,
  blocksEnd: usize,
  span: u32,
): i32 {
  let opened = 0;
  for (const last = entries + (count << 3); entries < last; entries += 8) {
    const end = page + load<u32>(entries, 8) - load<u32>(entries);
    const next = min(block + span * BLOCK_BYTES, blocksEnd);
    if (addressOf(block) == 0) {
      let trailer = page;
      for (let each = block; each < next; each += BLOCK_BYTES)
        trailer += rowsOf(each) * widthOf(each);
      if (<u32>xxh64(page, end - page) != load<u32>(entries, 4)) return -1;
      if (trailer > end || !restore(page, trailer, end)) return -1;
      for (; block < next; block += BLOCK_BYTES) {
        store<u32>(block, page, 12);
        page += rowsOf(block) * widthOf(block);
      }
      opened++;
    }
    block = next;
    page = end;
  }
  return opened;
}

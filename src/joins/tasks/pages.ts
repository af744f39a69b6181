/** The stages of a join's task hand each other pages: whole lines of the internal format, which last until the next page. */
import { MAX_LINE_BYTES, MIB } from '../../base/limits';
import { lineTooLong } from '../../base/lines';

/** A page is handed on once it has this much, which stays in the cache. */
export const PAGE_BYTES = MIB / 8;
/** Room for a page, whatever its last line. */
export const MAX_PAGE_BYTES = MAX_LINE_BYTES + 2 * MIB;

/** Copies a page into a kernel's region, and returns where it starts and ends there. */
export function placePage(page: Buffer, region: Buffer): [from: number, end: number] {
  if (page.length > region.length) throw lineTooLong();
  return [region.byteOffset, region.byteOffset + page.copy(region)];
}

/** The part of a region that the kernel has filled. */
export function filled(region: Buffer, end: number): Buffer {
  return region.subarray(0, end - region.byteOffset);
}

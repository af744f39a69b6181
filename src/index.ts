/** The library. docs/library.md shows it in use. */
export { BloomstreamError } from './base/errors';
export type { FilterStats } from './filters/bloom/bits';
export { BloomFilter, type CreateOptions, type Key } from './filters/bloom/filter';
export { FilterSet } from './filters/bloom/filter-set';
export type { FormatName, KeyType } from './filters/bloom/format';
export {
  blockedFpr,
  blockedSize,
  classicFpr,
  classicSize,
  type Size,
} from './filters/bloom/sizing';
export { RibbonSet } from './filters/ribbon/set';
export { loadFilter, loadFilters, loadRibbon, saveFilter, saveFilters } from './filters/store';
export type { LoadOptions } from './filters/store/foreign-file';

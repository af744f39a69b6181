/** The library. docs/library.md shows it in use. */
export { BloomstreamError } from './base/errors';
export type { FilterStats } from './bloom/bits';
export { BloomFilter, type CreateOptions, type Key } from './bloom/filter';
export { FilterSet } from './bloom/filter-set';
export type { FormatName, KeyType } from './bloom/format';
export { blockedFpr, blockedSize, classicFpr, classicSize, type Size } from './bloom/sizing';
export { RibbonSet } from './ribbon/set';
export { loadFilter, loadFilters, loadRibbon, saveFilter, saveFilters } from './store';
export type { LoadOptions } from './store/foreign-file';

/** The library for any runtime: it imports nothing of Node. docs/library.md shows it in use. */
export { BloomstreamError } from './base/errors';
export { BloomFilter, type CreateOptions } from './filters/bloom/filter';
export { FilterSet } from './filters/bloom/filter-set';
export type { FormatName, KeyType } from './filters/bloom/format';
export type { Key, LoadOptions } from './filters/bloom/options';
export {
  blockedFpr,
  blockedSize,
  classicFpr,
  classicSize,
  type Size,
} from './filters/bloom/sizing';
export type { FilterStats } from './filters/bloom/stats';
export { GrowingFilter, type GrowingOptions } from './filters/growing/filter';
export { RemoteRibbon, type RangeReader } from './filters/ribbon/remote';
export { RibbonSet } from './filters/ribbon/set';

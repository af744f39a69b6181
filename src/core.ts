/** The library for any runtime: it imports nothing of Node. docs/guides/library.md shows it in use. */
export { BloomstreamError } from './base/errors';
export { BloomFilter, type CreateOptions } from './sets/bloom/filter';
export { FilterSet, RibbonSet } from './library/filter-set';
export type { FormatName, Key, LoadOptions } from './sets/formats/format';
export type { KeyType } from './table/key-types';
export { blockedFpr, blockedSize, classicFpr, classicSize, type Size } from './sets/formats/sizing';
export type { FilterStats } from './sets/bloom/stats';
export { GrowingFilter, type GrowingOptions } from './library/growing-filter';
export { useKernel } from './library/kernel';
export type { FileUrls, RangeReader } from './library/http-reader';
export { RemoteRibbon } from './library/remote-ribbon';

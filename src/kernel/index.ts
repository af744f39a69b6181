// The hot loops, in AssemblyScript. The kernel allocates nothing: every address that it works on
// comes from src/bloom/kernel.ts, which also documents these exports.
export { setRows, setFilter } from './state';
export { setDialect, setHeader, scan, scannedTo, scannedClass, rememberClass } from './scan';
export { digest, add, probe, positions, sample } from './filter';
export { xxh64 } from './hashes';
export { escape, unescape } from './escape';
export { deal, dealt, unpack } from './ribbon/records';
export { sortEntries } from './ribbon/entries';
export { setShard, solveBlock, ask, makeStrangers } from './ribbon/system';
export { takeLoneKeys, relabel, hasLabels } from './ribbon/labels';
export { indexLines, indexedTo, longestIndexed, sortLines, gatherLines } from './shuffle/sort';
export { startMerge, mergeLines, starvedRun } from './shuffle/merge';

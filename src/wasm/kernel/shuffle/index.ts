// src/streaming/shuffle/calls.ts documents these.
export { indexLines, indexedTo, longestIndexed, sortLines, gatherLines } from './sort';
export { startMerge, mergeLines, starvedRun } from './merge';

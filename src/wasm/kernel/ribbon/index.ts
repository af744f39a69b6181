export { partitionKeys, partitionedKeys, unpackRecords } from './records';
export { sortEntries } from './entries';
export { setShard, solveBlock, ask, makeNonMembers } from './system';
export { takeLoneKeys, relabel, hasLabels } from './labels';

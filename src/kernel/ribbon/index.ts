export { deal, dealt, unpack } from './records';
export { sortEntries } from './entries';
export { setShard, solveBlock, ask, makeStrangers } from './system';
export { takeLoneKeys, relabel, hasLabels } from './labels';

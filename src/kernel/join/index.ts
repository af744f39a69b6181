// src/joins/tasks/calls.ts documents these.
export { setProjection, projectLines, projectedTo, projectedLines } from './project';
export { setResults, takeJoinTally } from './results';
export { setSideTable, siftLines, findHeld, earlierHeld, startProbe, probeLines } from './table';
export { startGroups, joinGroups, groupStart, groupEnd, groupWasMet } from './groups';
export { keyLines, keepLines } from './sieve';

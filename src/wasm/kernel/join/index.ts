// src/joins/tasks/calls.ts documents these.
export { setProjection, projectLines, projectedTo, projectedLines } from '../table/project';
export { setResults, takeJoinCounter } from './results';
export { setSideTable, matchLines, findHeld, earlierHeld, startProbe, probeLines } from './table';
export { startGroups, joinGroups, groupStart, groupEnd, groupWasMet } from './groups';
export { keyLines, keepLines } from './sieve';

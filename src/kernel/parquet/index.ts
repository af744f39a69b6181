// src/inputs/parquet/calls.ts declares these.
export { packBits, unpackBits } from './bits';
export {
  findEntries,
  findExtremes,
  keepPresent,
  parseCells,
  parsedTypes,
  splitLines,
  splitTo,
  storeTexts,
} from './columns';
export {
  addPrefixes,
  adjacentCells,
  countLevel,
  fixedCells,
  lookUpCells,
  prefixedCells,
  spreadCells,
  sumAlternate,
  undelta,
  unpackRuns,
  unsplit,
  weaveLines,
  wovenTo,
} from './encodings';
export { unlz4 } from './lz4';
export { renderCells } from './render';
export { snappy, unsnappy } from './snappy';
export { tidiedLines, tidiedTo, tidyLines } from './tidy';
export { unzstdBlock } from './zstd/block';
export { addToChecksum, finishChecksum, startChecksum } from './zstd/checksum';
export { startZstdFrame } from './zstd/state';

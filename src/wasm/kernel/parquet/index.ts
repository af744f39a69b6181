// src/parquet/calls.ts declares these.
export { packBits, unpackBits } from '../bits';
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
  interleaveCells,
  interleavedTo,
} from './encodings';
export { unlz4 } from '../compression/lz4';
export { renderCells } from './render';
export { snappy, unsnappy } from '../compression/snappy';
export { tidiedLines, tidiedTo, tidyLines } from './tidy';
export { unzstdBlock } from '../compression/zstd/block';
export { addToChecksum, finishChecksum, startChecksum } from '../compression/zstd/checksum';
export { startZstdFrame } from '../compression/zstd/state';

/** How the kernel renders a stored value. The order is that of src/wasm/kernel/parquet/render.ts. */
export const LOOKS = [
  'text',
  'ascii',
  'hex',
  'uuid',
  'signed',
  'unsigned',
  'real',
  'boolean',
  'date',
  'timestamp',
  'utc timestamp',
] as const;
export type Look = (typeof LOOKS)[number];

/** What a value's text may be stored as. The bits are those of src/wasm/kernel/parquet/columns.ts. */
export const INT32 = 1;
export const INT64 = 2;
export const DOUBLE = 4;
export const BOOLEAN = 8;
export const PAST_DOUBLES = 16;

/** A cell is the address and the length of one value, as two u32. */
export const CELL_BYTES = 8;

/** What src/wasm/kernel/parquet exports, and documents. A decoder returns 0 for damaged bytes. */
export interface ParquetCalls {
  snappy(from: number, end: number, to: number, table: number): number;
  unsnappy(from: number, end: number, to: number, limit: number): number;
  unlz4(from: number, end: number, to: number, limit: number): number;
  startZstdFrame(state: number): void;
  unzstdBlock(state: number, from: number, end: number, window: number, to: number): number;
  startChecksum(lanes: number): void;
  addToChecksum(lanes: number, from: number, end: number): number;
  finishChecksum(lanes: number, from: number, end: number, total: number): number;

  packBits(from: number, count: number, width: number, to: number): number;
  unpackBits(from: number, width: number, to: number, count: number): void;
  unpackRuns(from: number, end: number, width: number, to: number, count: number): number;
  undelta(from: number, end: number, to: number, count: number): number;
  unsplit(from: number, width: number, count: number, to: number): void;
  countLevel(levels: number, count: number, level: number): number;
  sumAlternate(from: number, count: number): number;

  fixedCells(from: number, stride: number, width: number, cells: number, count: number): void;
  prefixedCells(from: number, end: number, cells: number, count: number): number;
  adjacentCells(from: number, end: number, cells: number, count: number): number;
  addPrefixes(prefixes: number, cells: number, count: number, to: number): number;
  lookUpCells(indexes: number, count: number, entries: number, known: number, to: number): number;
  spreadCells(levels: number, count: number, cells: number, present: number, nul: number): void;
  renderCells(
    cells: number,
    count: number,
    look: number,
    digits: number,
    to: number,
    others: number,
  ): number;
  interleaveCells(columns: number, width: number, rows: number, to: number, limit: number): number;
  interleavedTo(): number;

  tidyLines(
    from: number,
    end: number,
    delimiter: number,
    quoted: boolean,
    width: number,
    header: number,
    to: number,
  ): number;
  tidiedTo(): number;
  tidiedLines(): number;
  splitLines(from: number, end: number, width: number, cells: number, capacity: number): number;
  splitTo(): number;
  keepPresent(cells: number, count: number, emptyToo: boolean, levels: number): number;
  parseCells(
    cells: number,
    count: number,
    accepted: number,
    type: number,
    to: number,
    others: number,
  ): number;
  parsedTypes(): number;
  findExtremes(from: number, end: number, type: number, to: number): void;
  storeTexts(cells: number, count: number, to: number): number;
  findEntries(
    cells: number,
    count: number,
    most: number,
    table: number,
    entries: number,
    indexes: number,
  ): number;
}

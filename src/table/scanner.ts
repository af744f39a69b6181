import { isUtf8 } from 'node:buffer';
import { BACKSLASH, QUOTE } from '../base/ascii';
import { MIB } from '../base/limits';
import { CHUNK_BUFFER_BYTES } from '../base/lines';
import {
  CELL_BYTES,
  NAME_TABLE_BYTES,
  NULL_LENGTH,
  RECORD_CELLS,
  RECORD_FLAGS,
  RecordFlag,
  Syntax,
} from '../wasm/constants';
import { footprint, Kernel } from '../wasm/memory';
import type { Value } from './fields';
import { JsonPaths } from './json-paths';
import { hasEmptyNulls, type Dialect, type Selection, type Source } from './layout';
import { KnownLetters } from './letters';

/** Wider tables are left to the row parser. */
const MAX_WIDTH = 65_000;
/** Records are scanned so many bytes of them at a time, which stay in the cache. */
const TILE_BYTES = 32768;
/** Room for the widest record and the end of its line, twice: in a tile, and for `scanOne`. */
const TABLE_BYTES = 4 * (RECORD_CELLS + MAX_WIDTH * CELL_BYTES);
const [UNQUOTED_BYTES, TEXTS_BYTES] = [MIB / 2, MIB / 16];
const SIZES = [TABLE_BYTES, UNQUOTED_BYTES, TEXTS_BYTES, 12 * MAX_WIDTH + 8, NAME_TABLE_BYTES];

export function emptyIsNull({ source, choices }: Selection): boolean {
  return hasEmptyNulls(source) && choices.some(({ as }) => as === 'nullable');
}

function mayRepeatHeader(source: Source): boolean {
  return source.header && !source.parquet && (source.own ?? source).columns.length > 1;
}

/** Whether a column's name is written the same way under any quoting. */
function isPlainName(name: string): boolean {
  return /^[^"\\\n]+$/.test(name);
}

function isPlainJson({ source, choices }: Selection): boolean {
  const isOdd = source.comment?.startsWith('{') || choices.some(({ as }) => as === 'number');
  return source.syntax === 'json' && choices.length <= MAX_WIDTH && !isOdd;
}

/** For each value that lines of JSON hold, the length of its cell where one lacks it. */
function absentLengths({ choices, places }: Selection): (number | undefined)[] {
  return choices.map(({ as, member }, i) => {
    if (places[i] < 0 && member === undefined) return undefined;
    return as === 'json' ? 0 : NULL_LENGTH;
  });
}

function syntaxOf({ source, choices, places, width }: Selection): Syntax {
  if (Math.max(width, places.length) > MAX_WIDTH) return Syntax.Unknown;
  if (source.syntax === 'lines') return Syntax.WholeLine;
  const hidesHeader = mayRepeatHeader(source) && !(source.own ?? source).columns.some(isPlainName);
  const isOdd = source.spaced || hidesHeader || source.comment?.startsWith('"');
  if (source.syntax || isOdd || choices.some(({ as }) => as === 'number')) return Syntax.Unknown;
  if (!source.quoted) return Syntax.Unquoted;
  return source.backslash ? Syntax.Backslashed : Syntax.Doubled;
}

/**
 * Finds the values of a chunk's records in the kernel, a tile of records at a time. What it gives is
 * the same for any syntax, so its consumers know none. Lines and values are known by their addresses.
 */
export class RecordScanner {
  static readonly FOOTPRINT =
    footprint(CHUNK_BUFFER_BYTES, ...SIZES) + JsonPaths.FOOTPRINT + KnownLetters.FOOTPRINT;

  /** Where chunks are to be laid. */
  readonly text: Buffer;
  readonly letters: KnownLetters;
  private readonly paths: JsonPaths;
  private isJson = false;
  private readonly table: Int32Array;
  private readonly unquoted: number;
  /** The comment's opening, a column's name, and the constants. */
  private readonly texts: Buffer;
  private readonly fields: Uint32Array;
  private readonly names: number;
  private stride = 0;
  private capacity = 0;
  private chunk: Buffer = Buffer.alloc(0);
  private chunkIsUtf8: boolean | undefined;
  /** The chunk as a Latin-1 string. Slicing it is faster than decoding each value, once many are asked for. */
  private latin1: string | undefined;
  private valuesAsked = 0;

  /** `moreText` is room for chunks longer than the longest line. It comes on top of the footprint. */
  constructor(
    readonly kernel = new Kernel(RecordScanner.FOOTPRINT),
    moreText = 0,
  ) {
    const text = kernel.bytes(CHUNK_BUFFER_BYTES + moreText);
    const [table, unquoted, texts, fields, names] = SIZES.map((size) => kernel.bytes(size));
    [this.letters, this.paths] = [new KnownLetters(kernel), new JsonPaths(kernel)];
    this.names = names.byteOffset;
    [this.text, this.unquoted, this.texts] = [text, unquoted.byteOffset, texts];
    this.table = new Int32Array(table.buffer, table.byteOffset, table.length / 4);
    this.fields = kernel.wordsAt(fields.byteOffset, fields.length / 4);
  }

  configure(selection: Selection): void {
    const { calls } = this.kernel;
    const { source } = selection;
    const syntax = syntaxOf(selection);
    this.isJson = isPlainJson(selection) && this.paths.choose(selection);
    const { places, width } =
      syntax === Syntax.Unknown && !this.isJson ? { places: [], width: 0 } : selection;
    this.stride = (RECORD_CELLS + places.length * CELL_BYTES) / 4;
    this.capacity = Math.ceil(TILE_BYTES / 4 / this.stride);
    calls.setRecords(this.table.byteOffset, places.length);
    const { delimiter, escaped = false } = source;
    const starts = this.fields.byteOffset + 8 * MAX_WIDTH;
    calls.setDialect(
      syntax,
      delimiter.charCodeAt(0),
      escaped,
      emptyIsNull(selection),
      width,
      starts,
    );
    this.chooseFields(
      this.isJson
        ? absentLengths(selection)
        : places.map((place) => (place < 0 ? undefined : place)),
      selection.constants,
    );

    // One field is enough to tell that a line is no header, in whatever order that has the names.
    const { columns } = source.own ?? source;
    const names = mayRepeatHeader(source) && syntax !== Syntax.Unknown ? columns : [];
    const namedField = Math.max(Math.min(names.findIndex(isPlainName), width - 1), 0);
    const unnamed =
      source.parquet || columns.length === 0 ? 0 : Math.max(width - columns.length, 0);
    calls.setSuspects(
      Buffer.from(source.comment ?? '').at(0) ?? -1,
      namedField,
      unnamed,
      this.names,
    );
    for (const name of names) calls.addName(this.texts.byteOffset, this.texts.write(name, 0, 255));
  }

  /** Makes each record of quoted lines one line, in place. Returns the length of the whole records. */
  fold(lines: Buffer, { delimiter, backslash, loose = false, comment = '' }: Dialect): number {
    const [start, end] = [lines.byteOffset, lines.byteOffset + lines.length];
    const marks = [delimiter.charCodeAt(0), backslash ? BACKSLASH : QUOTE, loose] as const;
    const comments = [this.texts.byteOffset, this.texts.write(comment)] as const;
    return this.kernel.calls.foldRecords(start, end, ...marks, ...comments) - start;
  }

  /** Turns to a chunk that lies in `text`. */
  begin(chunk: Buffer, breaksAreLf: boolean): void {
    this.kernel.calls.setLineBreaks(breaksAreLf);
    this.chunk = chunk;
    this.chunkIsUtf8 = this.latin1 = undefined;
    this.valuesAsked = 0;
  }

  /** Scans a tile from the line at `from` on, and returns its number of records. Values must be UTF-8 unless `anyBytes`. */
  scan(from: number, anyBytes = false): number {
    return this.fill(from, 0, this.capacity, anyBytes);
  }

  /** Scans one line again, and leaves the tile as it is. Returns the number of its record. */
  scanOne(line: number): number {
    this.fill(line, this.capacity + 1, 1, false);
    return this.capacity + 1;
  }

  /** Where a record's line starts. That of the record after the last is where the tile ends. */
  lineOf(record: number): number {
    return this.table[record * this.stride];
  }

  /** Clears a record's `Dropped` flag, and returns whether it had one. */
  restore(record: number): boolean {
    const at = record * this.stride + RECORD_FLAGS / 4;
    const flags = this.table[at];
    this.table[at] &= ~RecordFlag.Dropped;
    return flags !== this.table[at];
  }

  /** Undefined for an odd record. */
  valuesOf(record: number): Value[] | undefined {
    const { table, stride, chunk } = this;
    const flags: RecordFlag = table[record * stride + RECORD_FLAGS / 4];
    if (flags & RecordFlag.Odd) return undefined;
    const values = new Array<Value>((4 * stride - RECORD_CELLS) / CELL_BYTES);
    this.valuesAsked += values.length;
    if (this.valuesAsked * 256 > chunk.length) this.latin1 ??= chunk.toString('latin1');
    const text = flags ? undefined : this.latin1;
    for (let i = 0, cell = record * stride + RECORD_CELLS / 4; i < values.length; i++, cell += 2) {
      const from = table[cell];
      const length = table[cell + 1];
      const offset = from - chunk.byteOffset;
      if (length === NULL_LENGTH) values[i] = null;
      else if (text !== undefined && offset < text.length)
        values[i] = text.slice(offset, offset + length);
      else values[i] = this.kernel.memory.toString('utf8', from, from + length);
    }
    return values;
  }

  private fill(from: number, first: number, capacity: number, anyBytes: boolean): number {
    const { calls } = this.kernel;
    const end = this.chunk.byteOffset + this.chunk.length;
    // A tile and a single line each have half of the room for unquoted values.
    const to = this.unquoted + (first === 0 ? 0 : UNQUOTED_BYTES / 2);
    const scanTile = this.isJson ? calls.scanJson : calls.scanDelimited;
    const scan = (oddFlags: number): number =>
      scanTile(from, end, first, capacity, oddFlags, to, to + UNQUOTED_BYTES / 2);
    const count = scan(0);
    if (anyBytes || !(calls.scannedFlags() & RecordFlag.NonAscii)) return count;
    // In a chunk that is not UTF-8, the row parser finds the lines at fault.
    this.chunkIsUtf8 ??= isUtf8(this.chunk);
    return this.chunkIsUtf8 ? count : scan(RecordFlag.NonAscii);
  }

  /** The kernel fills the cells of fields. Those of constants are filled here, once for all records. */
  private chooseFields(places: (number | undefined)[], constants: Value[]): void {
    const { table, texts, fields, stride } = this;
    let [count, flags, used] = [0, 0, 1024];
    places.forEach((place, column) => {
      const cell = RECORD_CELLS + column * CELL_BYTES;
      if (place !== undefined) return fields.set([place, cell], 2 * count++);
      const value = constants[column];
      const length = value === null ? NULL_LENGTH : texts.write(value, used);
      for (let record = 0; record <= this.capacity + 1; record++)
        table.set([texts.byteOffset + used, length], record * stride + cell / 4);
      if (/[^ -~]|["\\]/.test(value ?? '')) flags = RecordFlag.Special;
      used += Math.max(length, 0);
    });
    this.kernel.calls.setChosenFields(fields.byteOffset, count, flags);
  }
}

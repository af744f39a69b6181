import { isUtf8 } from 'node:buffer';
import { CR, LF } from '../base/ascii';
import { fail, withPlace } from '../base/errors';
import { MIB } from '../base/limits';
import type { Chunks } from '../base/read';
import type { Doubt } from './doubts';
import type { Value } from './fields';
import { BadRow, fieldInFile, toChoice, type Choice, type Selection, type Source } from './layout';
import { RowParser, type Tolerance } from './parser';
import { RecordScanner } from './scanner';
import { TextChunks, type TextSplit } from './text-chunks';

/** A split of one source, ready to be read. */
export type OpenSplit = TextSplit | ParquetSplit;

/** A column of a Parquet file, by its place there. Plain binary is read as hex, unless it is `asText`. */
export interface ParquetField {
  place: number;
  asText?: boolean;
}

export interface ParquetSplit {
  source: Source;
  /** The row group at which it starts. */
  start: number;
  /** These columns as lines of the internal format, in chunks of about `bytes` at the start of `buffer`. */
  lines(fields: ParquetField[], buffer: Buffer, bytes: number): Chunks;
}

/** Is told what becomes of the rows. Lines count from 1 within the split. */
export interface RejectLog {
  reject(line: number, reason: string, row: Buffer): void;
  /** By default, every row must have the table's width. */
  tolerance?: Tolerance;
  /** Called after each chunk; false stops the reading. */
  proceed?(): boolean | Promise<boolean>;
}

export function placeInSplit(
  { source, start }: Pick<OpenSplit, 'source' | 'start'>,
  line: number,
): string {
  return `${source.label}, line ${line}${start > 0 ? ` after byte ${start}` : ''}`;
}

/** Takes the records that a reader scans. */
export interface RecordSink {
  /** Takes rows in the kernel, from record `first` up to `end`. Returns the first that it leaves. */
  takeRecords(first: number, end: number): number;
  /** Takes a record that was left, and returns whether it was a row. */
  takeRecord(record: number): boolean;
  /** May take a whole chunk unscanned, if each of its lines is a row. */
  takeChunk?(chunk: Buffer): boolean;
  /** Its values need not be UTF-8. */
  anyBytes?: boolean;
}

export type RowVisitor = (values: Value[]) => void;

/** Fresh memory costs a fault for each page, so readers hand their scanners on. */
const idleScanners: RecordScanner[] = [];

function selectionOf(source: Source, choices: Choice[]): Selection {
  const fields = choices.map(({ column }) => fieldInFile(source, column));
  const constants = choices.map(({ column }) => source.own?.constants[column] ?? null);
  if (!source.parquet) return { source, choices, places: fields, constants, width: source.width };
  // A line from Parquet has just the chosen columns.
  const places = fields.map((field, i) => (field < 0 ? -1 : i));
  return { source, choices, places, constants, width: choices.length };
}

/** Reads chosen columns of a split, and counts its lines. Without a log, a bad row is an error. */
export class TableReader {
  readonly source = this.split.source;
  /** Lines and rows so far. Rejected rows are rows; blank lines and the header are not. */
  lines = 0;
  rows = 0;

  private readonly selection = selectionOf(this.source, this.chosen.map(toChoice));
  /** The places in the table of the chosen columns. */
  readonly columns = this.selection.choices.map(({ column }) => column);
  private readonly text = 'read' in this.split ? new TextChunks(this.split) : undefined;
  private readonly parser = new RowParser(this.selection, this.log?.tolerance);
  private scanner!: RecordScanner;
  /** The start of the present chunk, and the place in it up to which lines have been counted. */
  private chunkStart = { address: 0, lines: 0 };
  private counted = this.chunkStart;

  constructor(
    private readonly split: OpenSplit,
    private readonly chosen: (number | Choice)[],
    private readonly log?: RejectLog,
  ) {}

  /** The last record passed over at the top: the header, if there is one. */
  get headerLine(): Buffer | undefined {
    return this.text?.headerLine;
  }

  /** Records of bare delimiters, which are not rows. */
  get blankRows(): number {
    return this.parser.blankRows;
  }

  /** How often it has met each kind of doubt. */
  get doubts(): Map<Doubt, number> {
    return this.parser.doubts;
  }

  doubt(doubt: Doubt): void {
    this.parser.doubt(doubt);
  }

  /** Whether the last row read looks like a spreadsheet's total. */
  get endsInTotal(): boolean {
    return this.text?.endsInTotal ?? false;
  }

  /**
   * The one loop over a table. The scanner finds each record's values, and the sink takes what it can in
   * the kernel and the rest one by one. Yields each chunk, of about `bytes`, once its records are taken.
   */
  async *scan(scanner: RecordScanner, sink: RecordSink, bytes: number): AsyncGenerator<Buffer> {
    const { text } = this;
    (this.scanner = scanner).configure(this.selection);
    for await (const chunk of this.chunks(bytes)) {
      this.lines += text?.passed ?? 0;
      this.counted = this.chunkStart = { address: chunk.byteOffset, lines: this.lines };
      this.scanChunk(chunk, sink);
      this.lines += text?.folded ?? 0;
      yield chunk;
      if ((await this.log?.proceed?.()) === false) return;
    }
  }

  /** Visits the values of each row. `visit` may reject a row by throwing `BadRow`. */
  async eachRow(visit: RowVisitor): Promise<void> {
    const scanner = idleScanners.pop() ?? new RecordScanner();
    const sink: RecordSink = {
      takeRecords: (first) => first,
      takeRecord: (record) => this.visitRecord(record, visit),
    };
    for await (const _ of this.scan(scanner, sink, MIB / 16));
    idleScanners.push(scanner);
  }

  /** Visits a record of the present tile, by the row parser if it is odd. Returns whether it was a row. */
  visitRecord(record: number, visit: RowVisitor): boolean {
    const line = this.scanner.lineOf(record);
    try {
      const values = this.scanner.valuesOf(record) ?? this.parse(line);
      if (!values) return false;
      visit(values);
    } catch (error) {
      const number = this.numberOfLineAt(line);
      if (!(error instanceof BadRow)) throw withPlace(error, this.placeOf(number));
      if (!this.log) fail(`${this.placeOf(number)}: ${error.message}`);
      this.log.reject(number, error.message, this.lineAt(line));
    }
    return true;
  }

  /** As `visitRecord`, for the line at any address of the present chunk. */
  visitLine(line: number, visit: RowVisitor): boolean {
    return this.visitRecord(this.scanner.scanOne(line), visit);
  }

  /** The record at an address of the present chunk as it was written, without its end. */
  lineAt(address: number): Buffer {
    const {
      text,
      kernel: { memory },
    } = this.scanner;
    const line = memory.subarray(address, memory.indexOf(LF, address));
    const isFolded = this.source.quoted && line.includes(CR);
    return (isFolded && this.text?.ends.restore(line, address - text.byteOffset)) || line;
  }

  /** Whether each record of the present chunk is one line. */
  get hasPlainLines(): boolean {
    return !this.text?.folded;
  }

  /** Chunks without the header. Each record is one line, with CR for a line break in quotes. */
  private chunks(bytes: number): Chunks {
    const { split, scanner } = this;
    if (this.text) return this.text.chunks(scanner, bytes, () => this.placeOf(this.lines + 1));
    // Even where the file has none of the columns, one of its own says how many rows there are.
    const fields = this.selection.choices.map(({ column, as }) => ({
      place: Math.max(fieldInFile(split.source, column), 0),
      asText: as === 'text' || (as !== 'hex' && split.source.types?.[column]?.holdsText),
    }));
    return (split as ParquetSplit).lines(fields, scanner.text, bytes);
  }

  private scanChunk(chunk: Buffer, sink: RecordSink): void {
    const { scanner } = this;
    const [start, end] = [chunk.byteOffset, chunk.byteOffset + chunk.length];
    if (sink.takeChunk?.(chunk))
      return this.addRows(scanner.kernel.calls.countLineEnds(start, end));
    scanner.begin(chunk, this.text?.ends.areAllLf ?? true);
    for (let at = start; at < end;) {
      const count = scanner.scan(at, sink.anyBytes);
      for (let record = 0; (record = sink.takeRecords(record, count)) < count; record++)
        if (!sink.takeRecord(record)) this.rows--;
      this.addRows(count);
      at = scanner.lineOf(count);
    }
  }

  private addRows(count: number): void {
    this.lines += count;
    this.rows += count;
  }

  private parse(line: number): Value[] | undefined {
    const record = this.lineAt(line);
    const text = record.toString();
    const values = this.parser.parse(text);
    const garbled = text.includes('\ufffd') && values?.some((value) => value?.includes('\ufffd'));
    if (!garbled || isUtf8(record)) return values;
    throw new BadRow(
      'it has bytes that are not UTF-8; if the file is in a code page, give a bloomstream command its --encoding',
    );
  }

  private placeOf(line: number): string {
    const { split, text } = this;
    const before =
      'read' in split && (split.end === undefined ? split.linesBefore?.() : text?.linesBefore);
    return typeof before === 'number'
      ? placeInSplit({ ...split, start: 0 }, before + line)
      : placeInSplit(split, line);
  }

  /** Lines are counted only on the way to a bad one, so that good ones cost nothing. */
  private numberOfLineAt(line: number): number {
    const { memory } = this.scanner.kernel;
    let { address, lines } = line < this.counted.address ? this.chunkStart : this.counted;
    for (; address < line; address++) if (memory[address] === LF || memory[address] === CR) lines++;
    this.counted = { address, lines };
    return lines + 1;
  }
}

import { isAscii, isUtf8 } from 'node:buffer';
import { BloomstreamError, withPlace } from '../../base/errors';
import { MIB } from '../../base/limits';
import { CHUNK_BUFFER_BYTES, LF, lineChunks, type Read } from '../../base/lines';
import { NOTE } from '../../base/text';
import { plural } from '../../base/units';
import type { Bytes } from '../../streaming/bytes';
import { columnCount } from './columns';
import { fieldValue, isBlank, splitFields, type Value } from './fields';
import { BadRow, type Source } from './layout';
import { PlainLines } from './plain-lines';

/** A stretch of one source, as a mapper gets it. */
export type Split = TextSplit | ParquetSplit;

export interface TextSplit {
  source: Source;
  /** The byte at which it starts. */
  start: number;
  read: Read;
}

/** The row groups from `start` up to `end`. */
export interface ParquetSplit {
  source: Source;
  start: number;
  groups: { bytes: Bytes; end: number };
}

/** Is told what becomes of the rows. Lines count from 1 within the split. */
export interface Ledger {
  reject(line: number, reason: string, row: Buffer): void;
  /** Whether a row with too few fields will do, if it has the chosen ones. By default, none does. */
  acceptsShort?(): boolean;
  /** Called after each chunk; false stops the reading. */
  proceed(): boolean | Promise<boolean>;
}

/** Reads chosen columns of a split. It is the one judge of what a row says. */
export class TableReader {
  readonly source: Source;
  /** The places of the chosen columns in a line, and the fields of a full one. */
  readonly places: number[];
  readonly width: number;
  /** Lines and rows so far. Rejected rows are rows; blank lines and the header are not. */
  lines = 0;
  rows = 0;
  /** The last line passed over at the top: the header, if there is one. */
  headerLine: Buffer | undefined;

  private readonly fullRow: number;
  private readonly plain: PlainLines;
  private chunk: Buffer = Buffer.alloc(0);
  private linesBeforeChunk = 0;
  private counted = { offset: 0, lines: 0 };

  constructor(
    private readonly split: Split,
    private readonly columns: number[],
    private readonly ledger: Ledger,
  ) {
    this.source = split.source;
    const projected = split.source.parquet !== undefined;
    this.places = projected ? [...columns.keys()] : columns;
    this.width = projected ? columns.length : split.source.width;
    this.fullRow = projected ? columns.length : columnCount(split.source);
    this.plain = new PlainLines(split.source, this.places, this.width);
  }

  /** Whether a clean line of a chunk is a row whose fields lie between single delimiters. */
  get isPlain(): boolean {
    return !this.source.spaced;
  }

  /** Chunks of lines in `buffer`, without the header. Whoever reads them adds to `lines`. */
  async *chunks(buffer: Buffer | undefined, bytes: number): AsyncGenerator<Buffer> {
    const atTop = this.split.start === 0;
    for await (let chunk of this.rawChunks(buffer, bytes)) {
      if (atTop && this.lines === 0 && chunk.toString('hex', 0, 3) === 'efbbbf')
        chunk = chunk.subarray(3);
      for (; atTop && this.lines < this.source.skip && chunk.length > 0; this.lines++) {
        this.headerLine = Buffer.from(chunk.subarray(0, chunk.indexOf(LF)));
        chunk = chunk.subarray(this.headerLine.length + 1);
      }
      this.chunk = chunk;
      this.linesBeforeChunk = this.lines;
      this.counted = { offset: 0, lines: 0 };
      yield chunk;
      if (!(await this.ledger.proceed())) return;
    }
  }

  /** Visits the values of each row. `visit` may reject a row by throwing `BadRow`. */
  async eachRow(visit: (values: Value[]) => void): Promise<void> {
    for await (const chunk of this.chunks(undefined, MIB / 16)) {
      if (isUtf8(chunk)) {
        this.eachLine(chunk.toString(), visit);
        continue;
      }
      for (let at = 0; at < chunk.length; at = chunk.indexOf(LF, at) + 1, this.lines++) {
        if (this.visitLineAt(at, visit)) this.rows++;
      }
    }
  }

  /** The line at an offset of the current chunk, without its end. */
  lineAt(offset: number): Buffer {
    return this.chunk.subarray(offset, this.chunk.indexOf(LF, offset));
  }

  /** As `visitLineAt` for many lines. Where they are a fair share of the chunk, it is decoded once. */
  visitLinesAt(offsets: Uint32Array, visit: (values: Value[]) => void): void {
    const { chunk } = this;
    const isDense = offsets.length * 256 > chunk.length && isAscii(chunk);
    const text = isDense ? chunk.toString('latin1') : undefined;
    for (let i = 0; i < offsets.length; i++) {
      const values = text === undefined ? undefined : this.plain.valuesAt(text, offsets[i]);
      if (!values) {
        this.visitLineAt(offsets[i], visit);
        continue;
      }
      try {
        visit(values);
      } catch (error) {
        this.refuse(error, this.numberOfLineAt(offsets[i]), this.lineAt(offsets[i]));
      }
    }
  }

  /** Parses and visits one line of the current chunk, and returns whether it was a row. */
  visitLineAt(offset: number, visit: (values: Value[]) => void): boolean {
    const text = this.chunk.toString('utf8', offset, this.chunk.indexOf(LF, offset));
    try {
      const values = this.parse(text);
      if (!values) return false;
      const garbled = text.includes('\ufffd') && values.some((value) => value?.includes('\ufffd'));
      if (garbled && !isUtf8(this.lineAt(offset))) {
        throw new BadRow(
          'it has bytes that are not UTF-8; if the file is in a code page, give a bloomstream command its --encoding',
        );
      }
      visit(values);
    } catch (error) {
      this.refuse(error, this.numberOfLineAt(offset), this.lineAt(offset));
    }
    return true;
  }

  private eachLine(text: string, visit: (values: Value[]) => void): void {
    const { plain } = this;
    for (let start = 0; start < text.length; start = plain.end + 1) {
      this.lines++;
      try {
        const values = plain.valuesAt(text, start) ?? this.parse(text.slice(start, plain.end));
        if (!values) continue;
        visit(values);
      } catch (error) {
        this.refuse(error, this.lines, Buffer.from(text.slice(start, plain.end)));
      }
      this.rows++;
    }
  }

  private parse(line: string): Value[] | undefined {
    const { source, places, width } = this;
    if (source.escaped && line.startsWith(NOTE)) return undefined;
    const fields = splitFields(line, source);
    if (!fields) {
      throw new BloomstreamError(
        'a quoted field does not end on its line; if fields hold line breaks, give the file to ' +
          'a bloomstream command with --multiline, and if quotes are plain text, pass --no-quotes',
      );
    }
    if (isBlank(fields[0]) && fields.every(isBlank)) return undefined;
    if (fields.length > width && !fields.slice(width).every(isBlank)) {
      throw new BadRow(`it has ${fields.length} fields, and the table has ${width}`);
    }
    if (source.header && fields[0] === source.columns[0] && this.repeatsHeader(fields)) {
      throw new BadRow('it repeats the header');
    }
    if (fields.length < this.fullRow) {
      const hasChosen = places.every((place) => place < fields.length);
      if (!hasChosen || !this.ledger.acceptsShort?.()) {
        throw new BadRow(
          `it has ${plural(fields.length, 'field')}, and the table has ${this.fullRow}`,
        );
      }
    }
    const values = new Array<Value>(places.length);
    for (let i = 0; i < places.length; i++) values[i] = fieldValue(fields[places[i]], source);
    return values;
  }

  private repeatsHeader(fields: string[]): boolean {
    const { columns, parquet } = this.source;
    return !parquet && columns.length > 1 && columns.every((name, i) => fields[i] === name);
  }

  private refuse(error: unknown, line: number, row: Buffer): void {
    if (error instanceof BadRow) return this.ledger.reject(line, error.message, row);
    const { source, start } = this.split;
    throw withPlace(
      error,
      `${source.label}, line ${line}${start > 0 ? ` after byte ${start}` : ''}`,
    );
  }

  /** Lines are counted only on the way to a bad one, so that good ones cost nothing. */
  private numberOfLineAt(offset: number): number {
    if (offset < this.counted.offset) this.counted = { offset: 0, lines: 0 };
    const { counted } = this;
    for (; counted.offset < offset; counted.lines++) {
      counted.offset = this.chunk.indexOf(LF, counted.offset) + 1;
    }
    return this.linesBeforeChunk + counted.lines + 1;
  }

  private async *rawChunks(buffer: Buffer | undefined, bytes: number): AsyncGenerator<Buffer> {
    const { split } = this;
    if ('groups' in split) {
      const { parquetChunks } = await import('../parquet/lines');
      return yield* parquetChunks(
        split,
        this.columns,
        buffer ?? Buffer.allocUnsafeSlow(CHUNK_BUFFER_BYTES),
        bytes,
      );
    }
    try {
      yield* lineChunks(split.read, { buffer, bytes });
    } catch (error) {
      throw withPlace(error, split.source.label);
    }
  }
}

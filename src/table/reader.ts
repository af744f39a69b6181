import { isAscii, isUtf8 } from 'node:buffer';
import { BloomstreamError, withPlace } from '../base/errors';
import { MIB } from '../base/limits';
import { CHUNK_BUFFER_BYTES, CR, LF, unifyLineEnds, type Read } from '../base/lines';
import type { Writer } from '../base/writer';
import type { Bytes } from '../streaming/bytes';
import type { Chunks } from '../compression/codecs';
import type { Value } from './fields';
import { BadRow, type Source } from './layout';
import { RowParser } from './parser';
import { PlainLines } from './plain-lines';
import { TextChunks } from './text-chunks';

/** A stretch of one source, as a mapper gets it. */
export type Split = TextSplit | ParquetSplit;

export interface TextSplit {
  source: Source;
  /** The byte at which it starts. */
  start: number;
  /** Chunks are read as they come, so a row is dealt with as soon as it is there. */
  read: Read | Chunks;
  /** With it, `read` gives all of a packed file's text, and the split is the records from `start` up to here. */
  end?: number;
  /** Counts the file's lines before `start`, where they can be read. Only a failure is worth that. */
  linesBefore?: () => number;
}

/** The row groups from `start` up to `end`. */
export interface ParquetSplit {
  source: Source;
  start: number;
  groups: { bytes: Bytes; end: number };
}

/** Is told what becomes of the rows. Lines count from 1 within the split. */
export interface RejectLog {
  reject(line: number, reason: string, row: Buffer): void;
  /** Whether a row with too few fields will do, if it has the chosen ones. By default, none does. */
  acceptsShort?(): boolean;
  /** Called after each chunk; false stops the reading. */
  proceed(): boolean | Promise<boolean>;
}

/** For a reader with nowhere to keep a bad row. */
export function strictLog({ label }: Source, start = 0): RejectLog {
  return {
    reject(line, reason) {
      throw new BloomstreamError(
        `${label}, line ${line}${start > 0 ? ` after byte ${start}` : ''}: ${reason}`,
      );
    },
    proceed: () => true,
  };
}

/** Reads chosen columns of a split, and keeps the account of its lines. */
export class TableReader {
  readonly source: Source;
  /** The places of the chosen columns in a line, with -1 for one that the file lacks; and the fields of a full line. */
  readonly places: number[];
  readonly width: number;
  /** Lines and rows so far. Rejected rows are rows; blank lines and the header are not. */
  lines = 0;
  rows = 0;

  private readonly text: TextChunks | undefined;
  /** For Parquet, the file's columns that a line holds. */
  private readonly projected: number[];
  private readonly parser: RowParser;
  private readonly plain: PlainLines;
  private chunk: Buffer = Buffer.alloc(0);
  private counted = { offset: 0, lines: 0 };
  private linesBeforeChunk = 0;

  constructor(
    private readonly split: Split,
    readonly columns: number[],
    private readonly log: RejectLog,
  ) {
    const { source } = split;
    const fields = columns.map((column) => source.own?.places[column] ?? column);
    // Even where the file has none of the columns, one of its own says how many rows there are.
    this.projected = fields.map((field) => Math.max(field, 0));
    this.source = source;
    this.places = source.parquet ? fields.map((field, i) => (field < 0 ? -1 : i)) : fields;
    this.width = source.parquet ? columns.length : source.width;
    this.text = 'read' in split ? new TextChunks(split) : undefined;
    this.parser = new RowParser(
      source,
      this.places,
      this.width,
      () => log.acceptsShort?.() ?? false,
    );
    this.plain = new PlainLines(source, this.places, this.width, this.isPlain);
  }

  /** Whether a clean line of a chunk is a row whose fields lie between single delimiters. */
  get isPlain(): boolean {
    const { spaced, syntax, comment } = this.source;
    return !spaced && syntax === undefined && comment === undefined && !this.places.includes(-1);
  }

  /** The last record passed over at the top: the header, if there is one. */
  get headerLine(): Buffer | undefined {
    return this.text?.headerLine;
  }

  /** Records of bare delimiters, which are not rows. */
  get blankRows(): number {
    return this.parser.blankRows;
  }

  /** Whether the last row read opens as a spreadsheet's sum does. */
  get endsInTotal(): boolean {
    return this.text?.endsInTotal ?? false;
  }

  /**
   * Chunks of lines in `buffer`, without the header. Each record is one line, with CR for a line break
   * in quotes. Whoever reads them adds one to `lines` for each.
   */
  async *chunks(buffer: Buffer | undefined, bytes: number): AsyncGenerator<Buffer> {
    const { split, text } = this;
    const chunks =
      'groups' in split
        ? (await import('../parquet/read/lines')).parquetChunks(
            split,
            this.projected,
            buffer ?? Buffer.allocUnsafeSlow(CHUNK_BUFFER_BYTES),
            bytes,
          )
        : (text?.chunks({ buffer, bytes }, () => this.placeOf(this.lines + 1)) ?? []);
    for await (const chunk of chunks) {
      this.lines += text?.passed ?? 0;
      [this.chunk, this.linesBeforeChunk, this.counted] = [
        chunk,
        this.lines,
        { offset: 0, lines: 0 },
      ];
      yield chunk;
      this.lines += text?.folded ?? 0;
      if (!(await this.log.proceed())) return;
    }
  }

  /** Visits the values of each row. `visit` may reject a row by throwing `BadRow`. */
  async eachRow(visit: (values: Value[]) => void): Promise<void> {
    for await (const chunk of this.chunks(undefined, MIB / 16)) {
      if (isUtf8(chunk) && !this.text?.folded) {
        this.eachLine(chunk.toString(), visit);
        continue;
      }
      for (let at = 0; at < chunk.length; at = chunk.indexOf(LF, at) + 1, this.lines++) {
        if (this.visitLineAt(at, visit)) this.rows++;
      }
    }
  }

  /** The record at an offset of the current chunk as it was written, without its end. */
  lineAt(offset: number): Buffer {
    const line = this.chunk.subarray(offset, this.chunk.indexOf(LF, offset));
    return this.text?.folded && line.includes(CR) ? unifyLineEnds(Buffer.from(line)) : line;
  }

  /** Writes that record, and its end. */
  copyLineAt(offset: number, writer: Writer): void {
    if (this.text?.folded) writer.byteLine(this.lineAt(offset));
    else writer.lineFrom(this.chunk, offset);
  }

  /** The line at an offset, if it is a key that no string can hold. */
  rawKeyAt(offset: number): Buffer | undefined {
    const line = this.lineAt(offset);
    const { comment } = this.source;
    return isUtf8(line) || (comment !== undefined && line.toString().startsWith(comment))
      ? undefined
      : line;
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
    const values = this.parser.parse(line);
    const { own } = this.source;
    if (own)
      values?.forEach(
        (value, i) =>
          (values[i] = own.constants[this.columns[i]] ?? (this.places[i] < 0 ? null : value)),
      );
    return values;
  }

  private placeOf(line: number): string {
    const { split, text } = this;
    const { source, start } = split;
    const before = !('read' in split)
      ? undefined
      : split.end === undefined
        ? split.linesBefore?.()
        : text?.linesBefore;
    if (before !== undefined) return `${source.label}, line ${before + line}`;
    return `${source.label}, line ${line}${start > 0 ? ` after byte ${start}` : ''}`;
  }

  private refuse(error: unknown, line: number, row: Buffer): void {
    if (error instanceof BadRow) return this.log.reject(line, error.message, row);
    throw withPlace(error, this.placeOf(line));
  }

  /** Lines are counted only on the way to a bad one, so that good ones cost nothing. */
  private numberOfLineAt(offset: number): number {
    if (offset < this.counted.offset) this.counted = { offset: 0, lines: 0 };
    const { counted, chunk } = this;
    for (; counted.offset < offset; counted.offset++) {
      if (chunk[counted.offset] === LF || chunk[counted.offset] === CR) counted.lines++;
    }
    return this.linesBeforeChunk + counted.lines + 1;
  }
}

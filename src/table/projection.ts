import { isUtf8 } from 'node:buffer';
import { Kernel } from '../wasm/memory';
import { MIB } from '../base/limits';
import { CHUNK_BUFFER_BYTES, LF } from '../base/lines';
import type { Value } from './fields';
import type { TableReader } from './reader';
import type { JoinCalls } from '../joins/tasks/calls';
import { filled, PAGE_BYTES } from '../joins/tasks/pages';

/** In the order of `Form` in src/wasm/kernel/table/project.ts, after its first. */
const FORMS = ['value', 'text', 'folded', 'long'] as const;
/** As `Quoting` there. */
const [UNQUOTED, LOOSE, STRICT] = [0, 1, 2];
const PIECE_BYTES = 16;
/** Wider tables are read without the kernel. */
const MAX_WIDTH = 65_000;

/** One of the reader's columns: as a value, or as a key that is compared in that way. */
export interface Field {
  column: number;
  form: (typeof FORMS)[number];
}

/** A line, as fields and the text between them: at most 8 bytes in one place. One field must be a key. */
export type Template = (Field | string)[];

/** Makes a tidy line of each row. The kernel does so by a template, where a row needs no judgement. */
export class Projection {
  /** How many lines it has made. */
  lines = 0;
  private readonly kernel: Kernel<JoinCalls>;
  private readonly text: Buffer;
  private readonly page: Buffer;
  private readonly pieces: Buffer;
  private readonly fieldStarts: Buffer;
  private judged = '';

  /** `lineOf` makes the same line from any row's values, or none. */
  constructor(
    private readonly template: Template,
    private readonly lineOf: (values: Value[]) => string | undefined,
    private readonly take: (page: Buffer) => void,
  ) {
    const pieceBytes = PIECE_BYTES * (template.length + 1);
    const sizes = [
      CHUNK_BUFFER_BYTES,
      PAGE_BYTES + MIB + pieceBytes,
      pieceBytes,
      4 * MAX_WIDTH + 8,
    ];
    this.kernel = new Kernel(sizes.reduce((total, size) => total + Kernel.footprint(size), 0));
    [this.text, this.page, this.pieces, this.fieldStarts] = sizes.map((size) =>
      this.kernel.bytes(size),
    );
  }

  async read(reader: TableReader): Promise<void> {
    if (reader.isPlain && reader.width <= MAX_WIDTH) await this.readBytes(reader);
    else await reader.eachRow(this.judge);
    this.flushJudged();
  }

  private readonly judge = (values: Value[]): void => {
    const line = this.lineOf(values);
    if (line === undefined) return;
    this.lines++;
    this.judged += line + '\n';
    if (this.judged.length >= PAGE_BYTES) this.flushJudged();
  };

  private flushJudged(): void {
    if (this.judged !== '') this.take(Buffer.from(this.judged));
    this.judged = '';
  }

  private async readBytes(reader: TableReader): Promise<void> {
    const { calls } = this.kernel;
    const { page } = this;
    const enough = page.byteOffset + PAGE_BYTES;
    let to = page.byteOffset;
    this.prepare(reader);
    for await (const chunk of reader.chunks(this.text, 2 * PAGE_BYTES)) {
      const [base, utf8] = [chunk.byteOffset, isUtf8(chunk)];
      for (let at = 0; at < chunk.length;) {
        to = calls.projectLines(base + at, base + chunk.length, to, enough, utf8);
        at = calls.projectedTo() - base;
        const taken = calls.projectedLines();
        this.lines += taken;
        reader.lines += taken;
        reader.rows += taken;
        if (to >= enough) {
          this.take(filled(page, to));
          to = page.byteOffset;
        } else if (at < chunk.length) {
          reader.lines++;
          if (reader.visitLineAt(at, this.judge)) reader.rows++;
          at = chunk.indexOf(LF, at) + 1;
        }
      }
    }
    if (to > page.byteOffset) this.take(filled(page, to));
  }

  private prepare({ source, places, width }: TableReader): void {
    let piece = this.pieces.fill(0);
    for (const part of [...this.template, '\n']) {
      if (typeof part === 'string') piece[12] += piece.write(part, piece[12]);
      else {
        piece.writeUInt32LE(places[part.column], 8);
        piece[13] = FORMS.indexOf(part.form) + 1;
        piece = piece.subarray(PIECE_BYTES);
      }
    }
    // A line that opens like the header may repeat it.
    const header = Buffer.from((source.own ?? source).columns.join(source.delimiter)).subarray(
      0,
      8,
    );
    const mayRepeat = source.header && !source.parquet;
    this.kernel.calls.setProjection(
      this.pieces.byteOffset,
      Math.floor(MIB / this.template.length),
      source.delimiter.charCodeAt(0),
      source.quoted ? STRICT : source.loose ? LOOSE : UNQUOTED,
      width,
      this.fieldStarts.byteOffset,
      mayRepeat ? Buffer.concat([header], 8).readBigUInt64LE() : 1n,
      mayRepeat ? (1n << BigInt(8 * header.length)) - 1n : 0n,
    );
  }
}

import { isUtf8 } from 'node:buffer';
import { MIB } from '../base/limits';
import { joinFields, unescapeField } from '../base/text';
import { range } from '../base/units';
import { FieldForm, PART_BYTES, PART_COLUMN, PART_FORM, PART_TEXT_LENGTH } from '../wasm/constants';
import { footprint, Kernel } from '../wasm/memory';
import type { Value } from './fields';
import type { RecordSink, TableReader } from './reader';
import { RecordScanner } from './scanner';

/** Chunks of this size, and the pages made of them, stay in the cache. */
const CHUNK_BYTES = MIB / 8;
/** Whole rows go straight to a file, and there fewer system calls count for more. */
const WHOLE_CHUNK_BYTES = MIB / 2;
const PAGE_BYTES = MIB;

/** One of the reader's columns: as a value, or as a key that is compared in that way. */
export interface Field {
  column: number;
  form: FieldForm;
}

/** A line, as fields and the text between them: at most 8 bytes in one place. */
export type Template = (Field | string)[];

/** Tells which lines may be dropped, by their first field. */
export interface KeyFilter {
  /** It has `Projection.FOOTPRINT` bytes to spare. */
  readonly kernel: Kernel;
  /** The rows that may be members, of so many that the kernel has just put in its batch. */
  passing(count: number): Uint32Array;
  passes(key: string): boolean;
}

/** Makes a line of the internal format from each row, in order. The kernel does so by a template. */
export class Projection {
  static readonly FOOTPRINT = RecordScanner.FOOTPRINT + footprint(PAGE_BYTES, CHUNK_BYTES, 4 * MIB);

  /** How many lines it has made. */
  lines = 0;
  private isWhole = false;
  private readonly kernel = this.filter?.kernel ?? new Kernel(Projection.FOOTPRINT);
  private readonly scanner = new RecordScanner(this.kernel);
  private readonly page = this.kernel.bytes(PAGE_BYTES);
  private readonly keys = this.kernel.allocate(CHUNK_BYTES);
  private readonly parts: number;
  private readonly keyParts: number;
  private readonly textKeys: number[];

  /** Each row as it is. */
  static whole(width: number): Projection {
    const field = (column: number): Template => ['\t', { column, form: FieldForm.Value }];
    const projection = new Projection(range(width).flatMap(field).slice(1), joinFields);
    projection.isWhole = true;
    return projection;
  }

  /** `lineOf` makes the same line, or none, of the rows that the kernel leaves. */
  constructor(
    template: Template,
    private readonly lineOf: (values: Value[]) => string | undefined,
    private readonly filter?: KeyFilter,
  ) {
    const keyEnd = template.findIndex((item) => typeof item === 'string' && item[0] === '\t');
    this.textKeys = template.flatMap((item) =>
      typeof item !== 'string' && [FieldForm.Text, FieldForm.Folded].includes(item.form)
        ? item.column
        : [],
    );
    this.parts = this.compile([...template, '\n']);
    this.keyParts = filter ? this.compile(template.slice(0, keyEnd)) : 0;
  }

  /** Pages of whole lines. Each lasts until the next is asked for. */
  async *pages(reader: TableReader): AsyncGenerator<Buffer> {
    const { page, parts, scanner, filter } = this;
    const { calls } = scanner.kernel;
    const { parquet, own } = reader.source;
    const limit = page.byteOffset + PAGE_BYTES - 64;
    const full: Buffer[] = [];
    let used = 0;
    const add = (values: Value[]): void => {
      for (const column of this.textKeys) scanner.letters.learn(values[column]);
      const line = this.lineOf(values);
      if (
        line === undefined ||
        filter?.passes(unescapeField(line.slice(0, line.indexOf('\t')))) === false
      )
        return;
      this.lines++;
      if (used + 3 * line.length < PAGE_BYTES - 64) used += page.write(line + '\n', used);
      else {
        full.push(Buffer.from(page.subarray(0, used)), Buffer.from(line + '\n'));
        used = 0;
      }
    };
    const sink: RecordSink = {
      takeRecords: (first, end) => {
        if (filter && first === 0) this.dropRecords(filter, end);
        const left = calls.projectRecords(first, end, parts, page.byteOffset + used, limit);
        used = calls.projectedTo() - page.byteOffset;
        this.lines += left - first;
        return left;
      },
      takeRecord: (record) => reader.visitRecord(record, add),
      // Lines from Parquet are in the internal format already.
      takeChunk: (chunk) =>
        this.isWhole && parquet !== undefined && !own && isUtf8(chunk) && full.push(chunk) > 0,
    };
    for await (const _ of reader.scan(
      scanner,
      sink,
      this.isWhole ? WHOLE_CHUNK_BYTES : CHUNK_BYTES,
    )) {
      yield* [...full.splice(0), page.subarray(0, used)].filter(({ length }) => length > 0);
      used = 0;
    }
  }

  /** Probes a tile's keys first, so that nothing more is done for the records that fail. */
  private dropRecords(filter: KeyFilter, count: number): void {
    const { keys, keyParts, scanner } = this;
    this.lines -= this.kernel.calls.projectKeys(count, keyParts, keys, keys + CHUNK_BYTES);
    for (const record of filter.passing(count)) if (scanner.restore(record)) this.lines++;
  }

  /** Lays a template out for the kernel, and returns its address. */
  private compile(template: Template): number {
    const fields = template.filter((item) => typeof item !== 'string');
    const parts = this.kernel.bytes(PART_BYTES * (fields.length + 1));
    let part = parts;
    for (const item of template) {
      if (typeof item === 'string')
        part[PART_TEXT_LENGTH] += part.write(item, part[PART_TEXT_LENGTH]);
      else {
        part.writeUInt32LE(item.column, PART_COLUMN);
        part[PART_FORM] = item.form;
        part = part.subarray(PART_BYTES);
      }
    }
    return parts.byteOffset;
  }
}

import { isUtf8 } from 'node:buffer';
import { MIB } from '../base/limits';
import { joinFields } from '../base/text';
import { range } from '../base/units';
import { FieldForm, PART_BYTES, PART_COLUMN, PART_FORM, PART_TEXT_LENGTH } from '../wasm/constants';
import { footprint, Kernel } from '../wasm/memory';
import type { Value } from './fields';
import type { RecordSink, TableReader } from './reader';
import { RecordScanner } from './scanner';

/** Chunks of this size, and the pages made of them, stay in the cache. */
const CHUNK_BYTES = MIB / 8;
const PAGE_BYTES = MIB;

/** One of the reader's columns: as a value, or as a key that is compared in that way. */
export interface Field {
  column: number;
  form: FieldForm;
}

/** A line, as fields and the text between them: at most 8 bytes in one place. */
export type Template = (Field | string)[];

/** Makes a line of the internal format from each row, in order. The kernel does so by a template. */
export class Projection {
  /** How many lines it has made. */
  lines = 0;
  private readonly scanner: RecordScanner;
  private readonly page: Buffer;
  private readonly parts: Buffer;

  /** Each row as it is. */
  static whole(width: number): Projection {
    const field = (column: number): Template => ['\t', { column, form: FieldForm.Value }];
    return new Projection(range(width).flatMap(field).slice(1), joinFields, true);
  }

  /** `lineOf` makes the same line, or none, of the rows that the kernel leaves. */
  constructor(
    template: Template,
    private readonly lineOf: (values: Value[]) => string | undefined,
    private readonly isWhole = false,
  ) {
    const partsBytes = PART_BYTES * (template.length + 1);
    const kernel = new Kernel(RecordScanner.FOOTPRINT + footprint(PAGE_BYTES, partsBytes));
    this.scanner = new RecordScanner(kernel);
    this.page = kernel.bytes(PAGE_BYTES);
    let part = (this.parts = kernel.bytes(partsBytes));
    for (const item of [...template, '\n']) {
      if (typeof item === 'string')
        part[PART_TEXT_LENGTH] += part.write(item, part[PART_TEXT_LENGTH]);
      else {
        part.writeUInt32LE(item.column, PART_COLUMN);
        part[PART_FORM] = item.form;
        part = part.subarray(PART_BYTES);
      }
    }
  }

  /** Pages of whole lines. Each lasts until the next is asked for. */
  async *pages(reader: TableReader): AsyncGenerator<Buffer> {
    const { page, parts, scanner } = this;
    const { calls } = scanner.kernel;
    const { parquet, own } = reader.source;
    const limit = page.byteOffset + PAGE_BYTES - 64;
    const full: Buffer[] = [];
    let used = 0;
    const add = (values: Value[]): void => {
      const line = this.lineOf(values);
      if (line === undefined) return;
      this.lines++;
      if (used + 3 * line.length < PAGE_BYTES - 64) used += page.write(line + '\n', used);
      else {
        full.push(Buffer.from(page.subarray(0, used)), Buffer.from(line + '\n'));
        used = 0;
      }
    };
    const sink: RecordSink = {
      takeRecords: (first, end) => {
        const to = page.byteOffset + used;
        const left = calls.projectRecords(first, end, parts.byteOffset, to, limit);
        used = calls.projectedTo() - page.byteOffset;
        this.lines += left - first;
        return left;
      },
      takeRecord: (record) => reader.visitRecord(record, add),
      // Lines from Parquet are in the internal format already.
      takeChunk: (chunk) =>
        this.isWhole && parquet !== undefined && !own && isUtf8(chunk) && full.push(chunk) > 0,
    };
    for await (const _ of reader.scan(scanner, sink, CHUNK_BYTES)) {
      yield* [...full.splice(0), page.subarray(0, used)].filter(({ length }) => length > 0);
      used = 0;
    }
  }
}

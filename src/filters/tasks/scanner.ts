import { MAX_LINE_BYTES, MIB } from '../../base/limits';
import { CHUNK_BUFFER_BYTES, LF } from '../../base/lines';
import { quote, toKey } from '../../base/text';
import type { Value } from '../../inputs/rows/fields';
import { BadRow } from '../../inputs/rows/layout';
import type { TableReader } from '../../inputs/rows/reader';
import { Batch, type BatchOptions } from '../bloom/batch';
import type { Keying } from '../bloom/formats';
import { keyForms, keyKind, lowersCase, type Spelling } from '../bloom/keys';

/** The size of the kernel's table of class fields: CLASS_SLOTS in src/kernel/scan.ts, by 16. */
const CLASS_TABLE_BYTES = 16 * 2 ** 18;
/** Wider tables are read without the kernel. */
const MAX_SCANNED_WIDTH = 65_000;

export interface KeyOptions {
  keying: Keying;
  /** By default, as written in a set of lines, and otherwise normal. */
  spelling?: Spelling;
  /** Picks one of a key's two spellings. */
  choose?: (forms: Uint8Array[], classId: number) => Uint8Array;
}

export interface ScanOptions extends KeyOptions {
  /** Which of the reader's columns is the key; the first by default. */
  keyColumn?: number;
  /** Numbers the class in the reader's second column. Without it, every row's class is 0. */
  classify?: (value: Value) => number;
  /** Leave out rows without a key, instead of rejecting them. */
  dropKeyless?: boolean;
  /** How much text makes a batch. */
  chunkBytes?: number;
}

/** A batch that is filled from a table's bytes, without making a string of a clean line. */
export class Scanner extends Batch {
  private readonly text: Buffer;
  private readonly fieldStarts: Uint32Array;
  private readonly classTable: Buffer;

  constructor(options: BatchOptions) {
    const extraBytes = CHUNK_BUFFER_BYTES + CLASS_TABLE_BYTES + MIB + (options.extraBytes ?? 0);
    // Composing accents or lowering case can make a key longer than its line.
    super({ ...options, keyBytes: 3 * MAX_LINE_BYTES, extraBytes });
    this.text = this.kernel.bytes(CHUNK_BUFFER_BYTES);
    this.fieldStarts = this.kernel.words(MAX_SCANNED_WIDTH + 2);
    this.classTable = this.kernel.bytes(CLASS_TABLE_BYTES);
  }

  /** Fills the batch again and again, and calls `consume` each time with the chunk's address. */
  async scan(
    reader: TableReader,
    options: ScanOptions,
    consume: (base: number) => void,
  ): Promise<void> {
    const { keying, keyColumn = 0, classify, chunkBytes = this.capacity * 16 } = options;
    const { calls } = this.kernel;
    const { places, width, source } = reader;
    const usesKernel =
      keying.keyType === 'string' && !lowersCase(keying) && width <= MAX_SCANNED_WIDTH;
    calls.setDialect(
      source.delimiter.charCodeAt(0),
      source.quoted,
      width,
      places[keyColumn],
      classify ? places[1] : -1,
      this.fieldStarts.byteOffset,
      this.classTable.byteOffset,
    );

    if (source.header && !source.parquet) {
      const start = Buffer.from(source.columns.join(source.delimiter)).subarray(0, 8);
      calls.setHeader(
        Buffer.concat([start], 8).readBigUInt64LE(),
        (1n << BigInt(start.length * 8)) - 1n,
      );
    } else calls.setHeader(1n, 0n);

    let [base, at] = [0, 0];
    const flush = (): void => {
      if (this.count > 0) consume(base);
      this.clear();
    };
    let pending: { key: Uint8Array; classId: number } | undefined;
    const judge = (values: Value[]): void => {
      const text = toKey(values[keyColumn]);
      if (text === null && options.dropKeyless) return;
      if (text === null) throw new BadRow('the key is missing');
      const forms = keyForms(keying, values[keyColumn] ?? '', options.spelling ?? 'normal');
      if (forms.length === 0) throw new BadRow(`the key ${quote(text)} is not ${keyKind(keying)}`);
      const classId = classify?.(values[1]) ?? 0;
      pending = {
        key: forms.length > 1 && options.choose ? options.choose(forms, classId) : forms[0],
        classId,
      };
    };
    const takeLine = (): void => {
      pending = undefined;
      reader.lines++;
      if (reader.visitLineAt(at, judge)) reader.rows++;
      if (pending === undefined) return;
      const { key, classId } = pending;
      if (usesKernel && calls.scannedClass()) calls.rememberClass(classId);
      if (!this.hasRoomFor(key)) flush();
      this.lineStarts[this.count] = base + at;
      this.push(key, classId);
    };

    for await (const chunk of reader.chunks(this.text, chunkBytes)) {
      for ([base, at] = [chunk.byteOffset, 0]; at < chunk.length;) {
        if (usesKernel) {
          const before = this.count;
          this.count = calls.scan(base + at, base + chunk.length, before, this.capacity);
          at = calls.scannedTo() - base;
          reader.lines += this.count - before;
          reader.rows += this.count - before;
        }
        if (this.count === this.capacity) flush();
        else if (at < chunk.length) {
          takeLine();
          at = chunk.indexOf(LF, at) + 1;
        }
      }
      flush();
    }
  }
}

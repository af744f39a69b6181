import { warn } from '../../base/log';
import { toKey } from '../../base/text';
import type { KeyEncoding } from '../../sets/formats/format';
import { SLICE } from '../../sets/growing/layer';
import { encodeKey, integerBytes, rawKey } from '../../sets/keys/encoding';
import { underEngine } from '../../streaming/report';
import { misfit } from '../../table/canonical';
import type { Doubt } from '../../table/doubts';
import type { Value } from '../../table/fields';
import { BadRow, type Choice } from '../../table/layout';
import { REPEATED_HEADER } from '../../table/parser';
import { TableReader, type OpenSplit, type RejectLog, type RowVisitor } from '../../table/reader';
import { binaryLine, fractionWatch, keyFormOf, safeDigits } from '../rows/table-batch';
import { CHUNK_BYTES, TEXT_BYTES, type RecordBatch, type RecordConsumer } from './batch';

const BAD_ROWS_SHOWN = 5;

/** The bytes that are hashed for a key: those of its one part, or of each part with its length behind it. */
function joinParts(parts: Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  return Buffer.concat(
    parts.flatMap((part) => [part, Buffer.from(Uint32Array.of(part.length).buffer)]),
  );
}

export interface RowOptions {
  /** Fail on a row that cannot be read. */
  strict?: boolean;
  /** Only the keys count, so a row without one is passed over. */
  dropsKeyless?: boolean;
}

/** Takes some columns of a table as the key. A row that has none is its own key, so that it is not lost. */
export class RowKeys {
  readonly doubts = new Set<Doubt>();
  /** Rows without a usable key, and records of a few bare delimiters, which are no rows. */
  keyless = 0;
  blank = 0;

  private readonly forms = this.batch.kernel.bytes(this.encodings.length);
  private badRows = 0;

  /** `encodings` has one for each part of the key. */
  constructor(
    private readonly batch: RecordBatch,
    private readonly encodings: KeyEncoding[],
  ) {
    this.forms.set(encodings.map(keyFormOf));
  }

  async scan(
    split: OpenSplit,
    columns: Choice[],
    consumer: RecordConsumer,
    options: RowOptions,
  ): Promise<void> {
    const { batch, encodings } = this;
    const { scanner, hashes, starts, keys } = batch;
    const { calls } = batch.kernel;
    const { source } = split;
    const parts = consumer.skipsKeys ? 0 : columns.length;
    // The key of the record at hand: undefined while it is no row, and null if it has none.
    let key: Uint8Array | null | undefined;

    const log: RejectLog = {
      // A stray delimiter may shift a later key, and a new row would then be dropped for another's.
      tolerance: {
        short: true,
        long: source.syntax === 'blanks' || columns.every(({ column }) => column === 0),
      },
      reject: (line, reason) => {
        if (reason === REPEATED_HEADER) return;
        if (!underEngine && ++this.badRows <= BAD_ROWS_SHOWN)
          warn(`${source.label}, line ${line}: ${reason}`);
        key = null;
      },
    };
    const reader = new TableReader(
      split,
      columns.slice(0, parts),
      options.strict ? undefined : log,
    );
    const watches = encodings.map((encoding, part) => fractionWatch(reader, encoding, part));
    const visit: RowVisitor = (values) => {
      key = this.keyOf(values, options);
      values.forEach((value, part) => (scanner.letters.learn(value), watches[part](value)));
    };

    const flush = (): void => {
      batch.recordAt = reader.hasPlainLines ? undefined : (line) => reader.lineAt(line);
      if (batch.count > 0) consumer.take(batch);
      batch.count = 0;
    };
    const takeRecords = (first: number, end: number): number => {
      for (;;) {
        if (batch.count === SLICE) flush();
        const last = Math.min(end, first + SLICE - batch.count);
        const to = [
          hashes.byteOffset + 16 * batch.count,
          starts.byteOffset + 4 * batch.count,
        ] as const;
        const left = calls.hashKeys(first, last, this.forms.byteOffset, parts, ...to);
        batch.count += left - first;
        if (left < last || left === end) return left;
        first = left;
      }
    };
    const takeRecord = (record: number): boolean => {
      const line = scanner.lineOf(record);
      const isList = source.syntax === 'lines';
      const raw =
        isList && encodings[0].keyType === 'string' ? binaryLine(reader, line) : undefined;
      key = raw && rawKey(encodings[0], raw);
      if (!raw && !reader.visitRecord(record, visit) && isList) key = null;
      if (key === undefined) return false;
      if (key === null) this.keyless++;
      if (key === null && options.dropsKeyless) return true;

      if (parts > 0) this.hash(key, line, reader);
      starts[batch.count++] = line;
      return true;
    };

    const [first] = encodings;
    batch.count = 0;
    calls.setKeyForm(
      0,
      integerBytes(first),
      safeDigits(first),
      false,
      keys.byteOffset,
      keys.byteOffset + TEXT_BYTES,
    );
    for await (const _ of reader.scan(scanner, { takeRecords, takeRecord }, CHUNK_BYTES)) {
      flush();
      await consumer.proceed();
    }
    for (const doubt of reader.doubts.keys()) this.doubts.add(doubt);
    this.blank += reader.blankRows;
  }

  /** Null, as in a join, if any part is missing or is not of its type. */
  private keyOf(values: Value[], { strict }: RowOptions): Uint8Array | null {
    const parts: Uint8Array[] = [];
    for (const [part, value] of values.entries()) {
      const [text, encoding] = [toKey(value), this.encodings[part]];
      const bytes = text === null ? undefined : encodeKey(encoding, text);
      if (bytes) parts.push(bytes);
      else if (!strict) return null;
      else throw new BadRow(text === null ? 'the key is missing' : misfit(encoding.keyType, text));
    }
    return joinParts(parts);
  }

  /** The hash of a whole record is set apart from that of a key with the same text. */
  private hash(key: Uint8Array | null, line: number, reader: TableReader): void {
    const { batch } = this;
    const { keyFields, count } = batch;
    if (key) return batch.setHash(count, key);
    const start = keyFields > 0 ? batch.kernel.calls.afterFields(line, keyFields) : line;
    batch.setHash(count, reader.lineAt(start));
    batch.hashes[4 * count] ^= 1;
  }
}

import { MAX_LINE_BYTES, MIB } from '../../base/limits';
import { CHUNK_BUFFER_BYTES, LF } from '../../base/lines';
import { quote, toKey } from '../../base/text';
import type { Value } from '../../table/fields';
import { BadRow, decimalOf, type Source } from '../../table/layout';
import type { TableReader } from '../../table/reader';
import { Batch, type BatchOptions } from '../../sets/keys/batch';
import { FORMATS, type KeyEncoding } from '../../sets/formats';
import {
  integerBytes,
  keyForms,
  keyKind,
  lowersCase,
  rawKey,
  type Normalization,
} from '../../sets/keys/encoding';

/** The size of the kernel's table of class fields: CLASS_SLOTS in src/wasm/kernel/table/scan.ts, by 16. */
const CLASS_TABLE_BYTES = 16 * 2 ** 18;
/** Wider tables are read without the kernel. */
const MAX_SCANNED_WIDTH = 65_000;
/** As the kernel numbers them. */
const QUOTING = ['none', 'loose', 'doubled', 'backslashed', 'verbatim'] as const;
const KEY_FORMS = ['as it is', 'lowered', 'integer', 'big-endian integer'] as const;
const NO_BYTES = new Uint8Array(0);

export interface KeyOptions {
  keyEncoding: KeyEncoding;
  /** Normal by default. */
  normalization?: Normalization;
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
  /** Give an empty key to such rows, to those whose key is not of its type, and to a list's blank lines. */
  keepKeyless?: boolean;
  /** How much text makes a batch. */
  chunkBytes?: number;
}

interface Keyed {
  key: Uint8Array;
  classId: number;
}

function keyFormOf(keyEncoding: KeyEncoding): (typeof KEY_FORMS)[number] | undefined {
  const { keyType, format } = keyEncoding;
  if (keyType === 'string') return lowersCase(keyEncoding) ? 'lowered' : 'as it is';
  if (keyType !== 'int' && keyType !== 'long') return undefined;
  return FORMATS[format].integers?.bigEndian ? 'big-endian integer' : 'integer';
}

function quotingOf(
  { quoted, backslash, loose }: Source,
  isVerbatim: boolean,
): (typeof QUOTING)[number] {
  if (isVerbatim) return 'verbatim';
  if (quoted) return backslash ? 'backslashed' : 'doubled';
  return loose ? 'loose' : 'none';
}

/** What the row parser's values come to. */
function keyed(values: Value[], options: ScanOptions, isVerbatim: boolean): Keyed | undefined {
  const { keyEncoding, keyColumn = 0, classify, normalization = 'normal', choose } = options;
  const value = values[keyColumn];
  const text = isVerbatim ? value : toKey(value);
  const forms = text === null || value === null ? [] : keyForms(keyEncoding, value, normalization);
  if (forms.length === 0 && options.keepKeyless) return { key: NO_BYTES, classId: 0 };
  if (text === null && options.dropKeyless) return undefined;
  if (text === null) throw new BadRow('the key is missing');
  if (forms.length === 0) throw new BadRow(`the key ${quote(text)} is not ${keyKind(keyEncoding)}`);
  const classId = classify?.(values[1]) ?? 0;
  return { key: forms.length > 1 && choose ? choose(forms, classId) : forms[0], classId };
}

/** A batch that is filled from a table's bytes, without making a string of a clean line. */
export class Scanner extends Batch {
  private readonly text: Buffer;
  private readonly converted: Buffer;
  private readonly fieldStarts: Uint32Array;
  private readonly classTable: Buffer;
  /** The form of the file whose class fields the kernel remembers. */
  private classForm: string | undefined;

  constructor(options: BatchOptions) {
    const convertedBytes = CHUNK_BUFFER_BYTES + 8 * MIB;
    const extraBytes =
      CHUNK_BUFFER_BYTES + convertedBytes + CLASS_TABLE_BYTES + MIB + (options.extraBytes ?? 0);
    // Composing accents or lowering case can make a key longer than its line.
    super({ ...options, keyBytes: 3 * MAX_LINE_BYTES, extraBytes });
    this.text = this.kernel.bytes(CHUNK_BUFFER_BYTES);
    this.converted = this.kernel.bytes(convertedBytes);
    this.fieldStarts = this.kernel.words(MAX_SCANNED_WIDTH + 2);
    this.classTable = this.kernel.bytes(CLASS_TABLE_BYTES);
  }

  /** Fills the batch again and again, and calls `consume` each time with the chunk's address. */
  async scan(
    reader: TableReader,
    options: ScanOptions,
    consume: (base: number) => void,
  ): Promise<void> {
    const { keyEncoding, classify, chunkBytes = this.capacity * 16 } = options;
    const { calls } = this.kernel;
    const isLines = reader.source.syntax === 'lines';
    const isVerbatim = isLines && keyEncoding.lines === true;
    const usesKernel = this.prepare(reader, options, isVerbatim);
    // A class that is the same for all of a file's rows is learnt from the first that has a key.
    let fixedClass = classify && reader.places[1] < 0 ? undefined : -1;
    let [base, at] = [0, 0];
    const flush = (): void => {
      if (this.count > 0) consume(base);
      this.clear();
      this.startConverting(keyEncoding);
    };

    let pending: Keyed | undefined;
    const judge = (values: Value[]): void => void (pending = keyed(values, options, isVerbatim));
    const takeLine = (): void => {
      pending = undefined;
      reader.lines++;
      const raw = isLines && keyEncoding.keyType === 'string' ? reader.rawKeyAt(at) : undefined;
      if (raw) pending = { key: rawKey(keyEncoding, raw), classId: classify?.(null) ?? 0 };
      if (raw || reader.visitLineAt(at, judge)) reader.rows++;
      else if (isLines && options.keepKeyless) pending = { key: NO_BYTES, classId: 0 };
      if (pending === undefined) return;
      const { key, classId } = pending;
      fixedClass ??= classId;
      if (usesKernel && fixedClass < 0 && key.length > 0 && calls.scannedClass())
        calls.rememberClass(classId);
      if (!this.hasRoomFor(key)) flush();
      this.lineStarts[this.count] = base + at;
      this.push(key, classId);
    };

    for await (const chunk of reader.chunks(this.text, chunkBytes)) {
      for ([base, at] = [chunk.byteOffset, 0]; at < chunk.length;) {
        if (usesKernel && fixedClass !== undefined) {
          const before = this.count;
          this.count = calls.scan(base + at, base + chunk.length, before, this.capacity);
          if (fixedClass >= 0) this.classIds.fill(fixedClass, before, this.count);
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

  /** Tells the kernel how lines are written. Returns whether it can take any of them. */
  private prepare(
    { source, places, width, columns }: TableReader,
    options: ScanOptions,
    isVerbatim: boolean,
  ): boolean {
    const { keyEncoding, keyColumn = 0, classify } = options;
    const { calls } = this.kernel;
    const [key, classPlace] = [places[keyColumn], classify ? places[1] : -1];
    const isDelimited =
      !source.spaced && (source.syntax === undefined || source.syntax === 'lines');
    if (!isDelimited || key < 0 || width > MAX_SCANNED_WIDTH || !keyFormOf(keyEncoding))
      return false;

    const quoting = QUOTING.indexOf(quotingOf(source, isVerbatim));
    const [starts, table] = [this.fieldStarts.byteOffset, this.classTable.byteOffset];
    calls.setDialect(
      source.delimiter.charCodeAt(0),
      quoting,
      width,
      key,
      classPlace,
      starts,
      table,
    );
    const name = source.header && !source.parquet ? (source.own ?? source).columns[key] : '';
    const nameBytes = this.converted.write(name ?? '', 0, 255);
    calls.setSuspects(
      this.converted.byteOffset,
      nameBytes,
      Buffer.from(source.comment ?? '').at(0) ?? -1,
    );
    const classForm = JSON.stringify([
      quoting,
      source.escaped,
      classify && decimalOf(source, columns[1]),
    ]);
    if (classForm !== this.classForm) calls.forgetClasses();
    this.classForm = classForm;
    this.startConverting(keyEncoding);
    return true;
  }

  private startConverting(keyEncoding: KeyEncoding): void {
    const form = KEY_FORMS.indexOf(keyFormOf(keyEncoding) ?? 'as it is');
    this.kernel.calls.setKeyForm(
      form,
      integerBytes(keyEncoding),
      keyEncoding.keyType === 'int' ? 9 : 18,
      this.converted.byteOffset,
    );
  }
}

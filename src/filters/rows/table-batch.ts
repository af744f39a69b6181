import { isUtf8 } from 'node:buffer';
import { MAX_LINE_BYTES, MIB } from '../../base/limits';
import { CHUNK_BUFFER_BYTES } from '../../base/lines';
import { toKey } from '../../base/text';
import { FORMATS } from '../../sets/formats';
import type { KeyEncoding } from '../../sets/formats/format';
import type { KeySet } from '../../sets/key-set';
import { Batch, type BatchOptions } from '../../sets/keys/batch';
import { integerBytes, keyForms, rawKey, type Normalization } from '../../sets/keys/encoding';
import { canonicalNumber, misfit } from '../../table/canonical';
import type { Value } from '../../table/fields';
import { seemsWhole } from '../../table/json-columns';
import { BadRow, decimalOf, type DecimalMark } from '../../table/layout';
import type { RowVisitor, TableReader } from '../../table/reader';
import { RecordScanner } from '../../table/scanner';
import { CLASS_SLOTS, KeyForm } from '../../wasm/constants';
import { footprint } from '../../wasm/memory';
import { spellerFor, spellingsOf, type Speller } from './spellings';

const CLASS_CACHE_BYTES = 16 * CLASS_SLOTS;
const CONVERTED_BYTES = CHUNK_BUFFER_BYTES + 8 * MIB;
const GATHERED_SHARE = 0.75;
const NO_BYTES = new Uint8Array(0);
/** A batch is filled from so much text for each of its rows. */
const ROW_BYTES = 16;

function moreTextFor(rows: number): number {
  return Math.max(0, rows * ROW_BYTES - MAX_LINE_BYTES);
}

export interface KeyOptions {
  keyEncoding: KeyEncoding;
  /** Normal by default. */
  normalization?: Normalization;
  /** The set that is to be asked, if the keys are not being added. */
  set?: KeySet;
  /** Picks one of a key's forms and spellings. */
  choose?: (forms: Uint8Array[], classId: number) => Uint8Array;
}

export interface ScanOptions extends KeyOptions {
  /** Numbers the class in the reader's second column. Without it, every row's class is 0. */
  classify?: (value: Value) => number;
  /** Rows without a key are rejected by default. `keep` gives an empty key to them, to those whose key is not of its type, and to a list's blank lines. */
  keyless?: 'drop' | 'keep';
  /** The rows of a small file stay in the batch, to be consumed with the next file's, or by the caller. */
  gathers?: boolean;
  /** Under `keep`, it is told of each key that is not of its type. */
  onMisfit?: (key: string) => void;
}

interface Keyed {
  key: Uint8Array;
  classId: number;
}

const TYPED_FORMS = {
  number: KeyForm.Number,
  timestamp: KeyForm.Timestamp,
  time: KeyForm.Time,
  domain: KeyForm.Domain,
  bytes: KeyForm.Bytes,
  uuid: KeyForm.Uuid,
};

export function keyFormOf({ keyType, format, ignoreCase }: KeyEncoding): KeyForm {
  const { lowerCase, integers } = FORMATS[format];
  if (keyType === 'string')
    return lowerCase ? KeyForm.Lowered : ignoreCase ? KeyForm.Folded : KeyForm.Unchanged;
  if (keyType !== 'int' && keyType !== 'long') return TYPED_FORMS[keyType];
  return integers?.bigEndian ? KeyForm.BigEndianInteger : KeyForm.Integer;
}

/** Every integer of so many digits is of the key type. */
export function safeDigits({ keyType }: KeyEncoding): number {
  return keyType === 'int' ? 9 : 18;
}

/** Has the reader note a fraction in a column whose first keys were whole, and which is compared as text. */
export function fractionWatch(
  reader: TableReader,
  { keyType }: KeyEncoding,
  part = 0,
): (key: Value) => void {
  const seemedWhole = keyType === 'string' && seemsWhole(reader.source, reader.columns[part]);
  return (key) => {
    if (seemedWhole && /^-?\d+[.eE][-+\d]/.test(key ?? '')) reader.doubt('late fractions');
  };
}

/** What a split's key column needs beyond the options. */
interface KeyColumn {
  isVerbatim: boolean;
  speller?: Speller;
  /** Its keys are numbers with decimal commas. */
  hasCommas: boolean;
}

function formsIn(
  value: string,
  options: ScanOptions,
  { speller, hasCommas }: KeyColumn,
): Uint8Array[] {
  const { keyEncoding, normalization = 'normal', set } = options;
  if (hasCommas) value = canonicalNumber(value, 'comma') ?? value;
  const spellings = spellingsOf(value, speller, set);
  if (spellings.length === 1) return keyForms(keyEncoding, value, normalization);
  return spellings.flatMap((each) => keyForms(keyEncoding, each, normalization));
}

function keyed(
  [value, classValue]: Value[],
  options: ScanOptions,
  column: KeyColumn,
): Keyed | undefined {
  const { keyEncoding, classify, choose, keyless } = options;
  const text = column.isVerbatim ? value : toKey(value);
  const forms = text === null || value === null ? [] : formsIn(value, options, column);
  if (forms.length === 0 && keyless === 'keep') {
    if (text !== null) options.onMisfit?.(text);
    return { key: NO_BYTES, classId: 0 };
  }
  if (text === null && keyless === 'drop') return undefined;
  if (text === null) throw new BadRow('the key is missing');
  if (forms.length === 0) throw new BadRow(misfit(keyEncoding.keyType, text));
  const classId = classify?.(classValue) ?? 0;
  return { key: forms.length > 1 && choose ? choose(forms, classId) : forms[0], classId };
}

/** A batch that is filled with the keys of a table's first chosen column. A clean line never becomes a string. */
export class TableBatch extends Batch {
  private readonly moreText = moreTextFor(this.capacity);
  private readonly scanner = new RecordScanner(this.kernel, this.moreText);
  private readonly converted = this.kernel.allocate(CONVERTED_BYTES + this.moreText);
  private readonly classCache = this.kernel.allocate(CLASS_CACHE_BYTES);
  /** The decimal mark under which the cached classes were read. */
  private cachedMark: DecimalMark | undefined;

  constructor(options: BatchOptions = {}) {
    const own =
      RecordScanner.FOOTPRINT +
      footprint(CONVERTED_BYTES, CLASS_CACHE_BYTES) +
      2 * moreTextFor(options.rows ?? 0);
    // Composing accents or lowering case can make a key longer than its line.
    super({
      ...options,
      keyBytes: 3 * MAX_LINE_BYTES,
      extraBytes: own + (options.extraBytes ?? 0),
    });
  }

  /** Fills the batch again and again, and calls `consume` each time. */
  async scan(reader: TableReader, options: ScanOptions, consume: () => void): Promise<void> {
    const { keyEncoding, classify, keyless } = options;
    const [{ scanner }, { calls }] = [this, this.kernel];
    const speller = spellerFor(reader, keyEncoding, options.set);
    const hasCommas =
      keyEncoding.keyType === 'number' && decimalOf(reader.source, reader.columns[0]) === 'comma';
    const form = speller || hasCommas ? undefined : keyFormOf(keyEncoding);
    const isLines = reader.source.syntax === 'lines';
    const isVerbatim = isLines && keyEncoding.lines === true;
    const cache = classify ? this.classCache : 0;
    const mark = decimalOf(reader.source, reader.columns[1]);
    if (mark !== this.cachedMark) calls.clearClassCache(this.classCache);
    this.cachedMark = mark;

    const watch = fractionWatch(reader, keyEncoding);

    const restart = (): void =>
      calls.setKeyForm(
        form ?? 0,
        integerBytes(keyEncoding),
        safeDigits(keyEncoding),
        isVerbatim,
        this.converted,
        this.converted + CONVERTED_BYTES + this.moreText,
      );
    const flush = (): void => {
      if (this.count > 0) consume();
      this.clear();
      restart();
    };
    const takeRecords = (first: number, end: number): number => {
      while (form !== undefined && first < end) {
        if (this.count === this.capacity) flush();
        const wanted = Math.min(end - first, this.capacity - this.count);
        const taken = calls.takeKeys(first, wanted, this.count, cache);
        this.count += taken;
        first += taken;
        if (taken < wanted) break;
      }
      return first;
    };
    const column = { isVerbatim, speller, hasCommas };
    let row: Keyed | undefined;
    const visit: RowVisitor = (values) => {
      row = keyed(values, options, column);
      scanner.letters.learn(values[0]);
      watch(values[0]);
    };
    const takeRecord = (record: number): boolean => {
      const line = scanner.lineOf(record);
      const raw =
        isLines && keyEncoding.keyType === 'string' ? binaryLine(reader, line) : undefined;
      row = raw && { key: rawKey(keyEncoding, raw), classId: classify?.(null) ?? 0 };
      const isRow = raw !== undefined || reader.visitRecord(record, visit);
      if (!isRow && isLines && keyless === 'keep') row = { key: NO_BYTES, classId: 0 };
      if (row === undefined) return isRow;
      if (cache !== 0 && row.key.length > 0) calls.cacheClass(cache, row.classId);
      if (!this.hasRoomFor(row.key)) flush();
      this.lineStarts[this.count] = line;
      this.push(row.key, row.classId);
      return isRow;
    };

    if (!options.gathers) this.clear();
    restart();
    const sink = { takeRecords, takeRecord, anyBytes: isVerbatim };
    for await (const chunk of reader.scan(scanner, sink, this.capacity * ROW_BYTES)) {
      const isSmall =
        chunk.length < this.capacity * 8 && this.count < GATHERED_SHARE * this.capacity;
      if (options.gathers && isSmall && this.ownKeys()) restart();
      else flush();
    }
  }
}

/** The line at an address, if it is a key that is not UTF-8. */
export function binaryLine(reader: TableReader, address: number): Buffer | undefined {
  const line = reader.lineAt(address);
  const { comment } = reader.source;
  const isComment = comment !== undefined && line.toString().startsWith(comment);
  return isUtf8(line) || isComment ? undefined : line;
}

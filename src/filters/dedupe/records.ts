import { toCsv } from '../../base/csv';
import type { Chunks } from '../../base/read';
import { range } from '../../base/units';
import { classicEncoding } from '../../sets/formats/format';
import { Input } from '../../streaming/input';
import type { TableFlags } from '../../streaming/sources';
import type { Doubt } from '../../table/doubts';
import { csvStyleOf } from '../../table/fields';
import type { KeyType } from '../../table/key-types';
import { internalSource, toChoice, type Choice, type Dialect } from '../../table/layout';
import { Projection } from '../../table/projection';
import type { OpenSplit } from '../../table/reader';
import type { TextSplit } from '../../table/text-chunks';
import { RecordBatch, type RecordConsumer } from './batch';
import { LineKeys } from './lines';
import { RowKeys } from './rows';

/** How records are read and compared. The client plans it, and both modes and all tasks follow it. */
export interface Reading {
  /** One for each part of the key; none if whole records are compared. */
  keyTypes: KeyType[];
  ignoresCase: boolean;
  /** The key's columns, by the table's name. */
  keys: Record<string, Choice[]>;
  /** The dialect that rows go out in, unless they go as they came. */
  rewrite?: Dialect;
  /** The result is the rows that repeat. */
  repeats: boolean;
}

export const INPUT = 'input';

/** The counters of what a reader has met. */
export const [KEYLESS, KEYLESS_AGAINST, BLANK] = [
  'keyless rows',
  'keyless rows against',
  'blank rows',
];

/** Reads the records of any table, and hashes their keys. Every reading of a split finds the same records. */
export class Records {
  readonly batch = new RecordBatch(this.extraBytes);
  private readonly lines = new LineKeys(this.batch, this.reading.ignoresCase);
  private readonly rows = new RowKeys(
    this.batch,
    this.reading.keyTypes.map((keyType) =>
      classicEncoding({ keyType, ignoreCase: this.reading.ignoresCase }),
    ),
  );
  private projection: Projection | undefined;
  /** Rows that could not be rewritten. */
  rejected = 0;

  constructor(
    private readonly reading: Reading,
    private readonly flags: TableFlags,
    private readonly extraBytes = 0,
  ) {}

  get doubts(): Doubt[] {
    return [...this.lines.doubts, ...this.rows.doubts];
  }

  get keyless(): number {
    return this.rows.keyless;
  }

  get blank(): number {
    return this.rows.blank;
  }

  read(split: OpenSplit, consumer: RecordConsumer): Promise<void> {
    const { table, choices } = split.source;
    const keys = this.reading.keys[table];
    const options = { strict: this.flags.strict, dropsKeyless: table !== INPUT };
    this.batch.keyFields = choices ? keys.length : 0;
    const text = choices ? this.rewritten(split, choices) : split;
    if (keys.length === 0) return this.lines.scan(text as TextSplit, consumer);
    return this.rows.scan(
      text,
      choices ? range(keys.length).map(toChoice) : keys,
      consumer,
      options,
    );
  }

  /** The result's lines among the batch's records from `first` on. `kept` is the flag of one that is no repeat. */
  result(flags: Uint8Array, first: number, kept: 0 | 1): Buffer {
    const { rewrite, repeats } = this.reading;
    const lines = this.batch.choose(flags, first, repeats ? 1 - kept : kept);
    return rewrite?.quoted ? toCsv(lines, csvStyleOf(rewrite)) : lines;
  }

  /** Rows that do not stand in lines, or that change their form, as lines of the internal format: the key, and then the row. */
  private rewritten(split: OpenSplit, choices: Choice[]): TextSplit {
    const { table, label } = split.source;
    const projection = (this.projection ??= Projection.whole(choices.length));
    const input = new Input(this.flags, { source: split.source, splits: [split] });
    const pages = async function* (records: Records): Chunks {
      yield* input.pages(() => choices, projection);
      records.rejected += input.rejectedRows;
    };
    const verbatim = this.reading.keyTypes.length === 0;
    const source = {
      ...internalSource(table, label, []),
      label,
      width: choices.length,
      keepsBlanks: true,
      verbatim,
    };
    const linesBefore =
      split.start === 0 ? () => split.source.skip : (split as TextSplit).linesBefore;
    return { source, start: split.start, read: pages(this), linesBefore };
  }
}

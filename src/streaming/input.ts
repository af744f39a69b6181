import { BloomstreamError, fail } from '../base/errors';
import { logError, warn } from '../base/log';
import type { Chunks } from '../base/read';
import { printable } from '../base/text';
import { plural } from '../base/units';
import { stdout } from '../base/writer';
import { warnOfDoubts } from '../table/doubts';
import type { Choice, Source } from '../table/layout';
import type { Tolerance } from '../table/parser';
import type { Projection } from '../table/projection';
import {
  placeInSplit,
  TableReader,
  type OpenSplit,
  type RejectLog,
  type RowVisitor,
} from '../table/reader';
import { totalRemark } from '../table/text-chunks';
import { auditLine, rowText } from './control';
import { TOTAL_ROWS } from './protocol';
import { count, heartbeat, underEngine } from './report';
import { openAssignment, type Assignment, type TableFlags, type Wanted } from './sources';

const REJECTS_SHOWN = 20;

type Chooser = (source: Source) => (number | Choice)[];

/** A mapper's input, and the count of its rows. */
export class Input implements RejectLog {
  /** The first of the files that it reads. All are of one table. */
  readonly source = this.assignment.source;
  private split: Pick<OpenSplit, 'source' | 'start'> = { source: this.source, start: 0 };
  private rejected = 0;
  /** Of all splits that have been read. */
  rows = 0;

  static async open(flags: TableFlags, wanted?: Wanted): Promise<Input> {
    return new Input(flags, await openAssignment(flags, wanted));
  }

  constructor(
    private readonly flags: TableFlags,
    private readonly assignment: Assignment,
    /** Rows are only chosen, and go on as they came, so no field of theirs can be lost. */
    private readonly passesRecords = false,
  ) {}

  get tolerance(): Tolerance {
    return this.flags.strict ? {} : { short: true, long: this.passesRecords };
  }

  /** Of the last split. */
  get rejectedRows(): number {
    return this.rejected;
  }

  /** A reader for each split, of the columns that `choose` picks. It must be read before the next is asked for. */
  async *readers(choose: Chooser): AsyncGenerator<TableReader> {
    if (this.source.width === 0) warnEmpty(this.source);
    for await (const split of this.assignment.splits) {
      [this.split, this.rejected] = [split, 0];
      const reader = new TableReader(split, choose(split.source), this);
      yield reader;
      this.account(reader);
    }
  }

  /** Visits the chosen values of every row. */
  async eachRow(choose: Chooser, visit: RowVisitor): Promise<void> {
    for await (const reader of this.readers(choose)) await reader.eachRow(visit);
  }

  /** The projected lines of every row. */
  async *pages(choose: Chooser, projection: Projection): Chunks {
    for await (const reader of this.readers(choose)) yield* projection.pages(reader);
  }

  private account(reader: TableReader): void {
    const { split } = this;
    const { source, lines, rows } = reader;
    if (rows === 0) warnEmpty(source);
    this.rows += rows;
    count('rows', rows);
    count('rejected', this.rejected);
    for (const [doubt, times] of reader.doubts) count(doubt, times);
    if (!underEngine) warnOfDoubts(reader.doubts.keys());
    if (reader.blankRows > 0) count('blank rows', reader.blankRows);
    // For a plain file, the client has checked the last row already.
    if (source.id === undefined && !underEngine && reader.endsInTotal)
      warn(totalRemark(source.label));
    else if (source.packing && reader.endsInTotal) count(TOTAL_ROWS);
    if (source.id !== undefined && lines > 0) {
      stdout.line(auditLine({ id: source.id, start: split.start, lines, rows }));
    } else if (!underEngine && this.rejected > rows / 2) {
      fail(`${source.label}: ${this.rejected} of ${plural(rows, 'row')} were rejected`);
    }
  }

  reject(line: number, reason: string, bytes: Buffer): void {
    const { id } = this.split.source;
    const { start } = this.split;
    const row = rowText(bytes);
    this.rejected++;
    if (id !== undefined) return stdout.line(auditLine({ id, start, line, reason, row }));

    const message = `${placeInSplit(this.split, line)}: ${reason}`;
    // A step's own output has no bad rows, unless something is broken.
    if (this.flags.strict || this.flags.sources !== undefined) throw new BloomstreamError(message);
    if (this.rejected <= REJECTS_SHOWN)
      logError(`rejected ${message}: ${printable(row.slice(0, 200))}`);
  }

  /** A strict task stops early, and leaves it to the client to name the first bad row of all. */
  proceed(): boolean {
    heartbeat();
    return !(this.flags.strict && this.rejected > 0);
  }
}

/** An empty split is nothing unusual to Hadoop, so a mapper does not fail on one. */
function warnEmpty({ label }: Source): void {
  if (!underEngine) warn(`${label} is empty: it has no rows`);
}

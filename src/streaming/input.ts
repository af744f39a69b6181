import { BloomstreamError } from '../base/errors';
import { printable } from '../base/text';
import { plural } from '../base/units';
import { stdout } from '../base/writer';
import type { Source } from '../table/layout';
import { TableReader, type RejectLog, type Split } from '../table/reader';
import { totalRemark } from '../table/text-chunks';
import { auditLine, rowText } from './control';
import { SHORT_ROWS, TOTAL_ROWS } from './protocol';
import { count, heartbeat, logLine, underEngine } from './report';
import { openAssignment, type Assignment, type TableFlags } from './sources';

const REJECTS_SHOWN = 20;

/** A mapper's input, and the account of its rows. */
export class Input implements RejectLog {
  /** The first of the files that it reads. All are of one table. */
  readonly source: Source;
  private split: Pick<Split, 'source' | 'start'>;
  private rejected = 0;

  constructor(
    private readonly flags: TableFlags,
    private readonly assignment: Assignment = openAssignment(flags),
  ) {
    this.source = this.assignment.source;
    this.split = { source: this.source, start: 0 };
  }

  /** For each file, reads the columns that `choose` picks, by whatever means `read` likes. */
  read(
    choose: (source: Source) => number[],
    read: (reader: TableReader) => Promise<void>,
  ): Promise<void> {
    return this.assignment.eachSplit((split) => this.readSplit(split, choose, read));
  }

  private async readSplit(
    split: Split,
    choose: (source: Source) => number[],
    read: (reader: TableReader) => Promise<void>,
  ): Promise<void> {
    const { source } = split;
    [this.split, this.rejected] = [split, 0];
    if (source.width === 0) return this.warnEmpty();
    const reader = new TableReader(split, choose(source), this);
    await read(reader);

    const { lines, rows } = reader;
    if (rows === 0) this.warnEmpty();
    count('rows', rows);
    count('rejected', this.rejected);
    if (reader.blankRows > 0) count('blank rows', reader.blankRows);
    // The client has looked at the end of a file that it can read from there.
    if (source.id === undefined && !underEngine && reader.endsInTotal)
      logLine(`bloomstream: warning: ${totalRemark(source.label)}`);
    else if (source.packing && reader.endsInTotal) count(TOTAL_ROWS);
    if (source.id !== undefined && lines > 0) {
      stdout.line(auditLine({ id: source.id, start: split.start, lines, rows }));
    } else if (!underEngine && this.rejected > rows / 2) {
      throw new BloomstreamError(
        `${source.label}: ${this.rejected} of ${plural(rows, 'row')} were rejected`,
      );
    }
  }

  reject(line: number, reason: string, bytes: Buffer): void {
    const { id, label } = this.split.source;
    const { start } = this.split;
    const row = rowText(bytes);
    this.rejected++;
    if (id !== undefined) return stdout.line(auditLine({ id, start, line, reason, row }));

    const complaint = `${label}, line ${line}${start > 0 ? ` after byte ${start}` : ''}: ${reason}`;
    // A step's own output has no bad rows, unless something is broken.
    if (this.flags.strict || this.flags.sources !== undefined)
      throw new BloomstreamError(complaint);
    if (this.rejected <= REJECTS_SHOWN)
      logLine(`bloomstream: rejected ${complaint}: ${printable(row.slice(0, 200))}`);
  }

  /** Cells may only be missing from the row's end, or one before the needed ones may be. */
  acceptsShort(): boolean {
    if (!this.flags.strict) count(SHORT_ROWS);
    return !this.flags.strict;
  }

  /** An empty split is nothing unusual to Hadoop, so a mapper does not fail on one. */
  private warnEmpty(): void {
    if (!underEngine)
      logLine(`bloomstream: warning: ${this.source.label} is empty: it has no rows`);
  }

  /** A strict task stops early, and leaves it to the client to name the first bad row of all. */
  proceed(): boolean {
    heartbeat();
    return !(this.flags.strict && this.rejected > 0);
  }
}

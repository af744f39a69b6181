import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensure, fail } from '../base/errors';
import { eachLine, fileChunks } from '../base/lines';
import { warn } from '../base/log';
import { childOf } from '../base/paths';
import { joinFields, printable, unescapeField } from '../base/text';
import { formatCount, plural } from '../base/units';
import { writeFile, Writer } from '../base/writer';
import { sortFile } from '../host/sort';
import type { OutputContext } from '../outputs/result';
import { auditRecords } from '../streaming/control';
import type { Source } from '../table/layout';

export const REJECTED = 'rejected.tsv';
/** Its name in a folder that was changed in place, where it is that of the last change. */
export const REJECTED_CHANGES = 'rejected-changes.tsv';
const SHOWN = 3;

interface Tally {
  rows: number;
  rejected: number;
  first?: { order: string; message: string };
}

/** The rows that steps rejected. A row counts once, however many steps read it. */
export class Rejects {
  private readonly path = this.context.scratchFile();

  constructor(
    private readonly context: OutputContext & { options: { strict?: boolean; changes?: string } },
  ) {}

  /** Takes in a step's audit records. Throws if the job should not go on. */
  record(files: string[], sources: Source[]): void {
    const byId = new Map(sources.map((source) => [source.id, source]));
    const tallies = new Map<string, Tally>();
    const about = (id: number): [Source, Tally] => {
      const source = byId.get(id) ?? fail('a step reported on a file that it was not given');
      const tally = tallies.get(source.table) ?? { rows: 0, rejected: 0 };
      tallies.set(source.table, tally);
      return [source, tally];
    };

    const splits = [];
    for (const audit of auditRecords(files)) if ('lines' in audit) splits.push(audit);
    const linesBefore = new Map<string, number>();
    const linesSoFar = new Map<number, number>();
    for (const { id, start, lines, rows } of splits.sort((a, b) => a.start - b.start)) {
      linesBefore.set(`${id} ${start}`, linesSoFar.get(id) ?? 0);
      linesSoFar.set(id, (linesSoFar.get(id) ?? 0) + lines);
      about(id)[1].rows += rows;
    }

    using writer = Writer.create(this.path, 'a');
    for (const audit of auditRecords(files)) {
      if ('lines' in audit) continue;
      const [{ label, parquet }, tally] = about(audit.id);
      const line = (linesBefore.get(`${audit.id} ${audit.start}`) ?? 0) + audit.line;
      const order = String(audit.id).padStart(8, '0') + String(line).padStart(16, '0');
      writer.line(joinFields([order, label, String(line), audit.reason, audit.row]));
      tally.rejected++;
      if (tally.first && tally.first.order < order) continue;
      const message = `${label}, ${parquet ? 'row' : 'line'} ${line}: ${audit.reason}`;
      tally.first = { order, message };
    }
    for (const { table } of sources) this.checkShare(tallies.get(table));
  }

  /** Reports the rejected rows, keeps them in the result if that is a folder, and returns their number. */
  async report(): Promise<number> {
    if (!existsSync(this.path)) return 0;
    const { options, signal, tempOutput } = this.context;
    await sortFile(this.path, signal, ['-u', '-t', '\t', '-k1,1']);
    const examples: string[] = [];
    let count = 0;
    writeFile(join(tempOutput, REJECTED), (writer) => {
      writer.line('file\tline\treason\trow');
      eachLine(fileChunks(this.path), (entry) => {
        const [, ...fields] = entry.split('\t');
        writer.line(fields.join('\t'));
        if (count++ >= SHOWN) return;
        const [label, line, reason] = fields.map(unescapeField);
        examples.push(`\n  ${printable(label)}, line ${line}: ${reason}`);
      });
    });
    const { output, changes } = options;
    const file = changes ? childOf(changes, REJECTED_CHANGES) : output && childOf(output, REJECTED);
    const kept = file ? `see ${file}` : 'with -o DIR, all are kept there';
    warn(`${plural(count, 'row')} rejected; ${kept}${examples.join('')}`);
    return count;
  }

  private checkShare(tally?: Tally): void {
    if (!tally?.first) return;
    const { rows, rejected, first } = tally;
    if (this.context.options.strict) fail(`${first.message} (--strict stops at the first bad row)`);
    ensure(
      rejected <= rows / 2,
      `most of the input was rejected, ${formatCount(rejected)} of ${plural(rows, 'row')}; the first is ` +
        `${first.message}; check the choice of columns and the delimiter`,
    );
  }
}

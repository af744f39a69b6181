import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { eachLine, fileChunks } from '../base/lines';
import { warn } from '../base/log';
import { joinFields, printable, unescapeField } from '../base/text';
import { formatCount, plural } from '../base/units';
import { writeFile, Writer } from '../base/writer';
import { childOf } from '../files/file-system';
import { sortFile } from '../host/sort';
import type { OutputContext } from '../outputs/result';
import { auditRecords } from '../streaming/control';
import type { Source } from '../table/layout';

export const REJECTED = 'rejected.tsv';
const SHOWN = 3;

interface Tally {
  rows: number;
  rejected: number;
  first?: { order: string; complaint: string };
}

/** The rows that steps rejected. A row counts once, however many steps read it. */
export class Rejects {
  private readonly path: string;

  constructor(private readonly context: OutputContext & { options: { strict?: boolean } }) {
    this.path = context.scratchFile();
  }

  /** Takes in a step's audit records. Throws if the job should not go on. */
  record(files: string[], sources: Source[]): void {
    const byId = new Map(sources.map((source) => [source.id, source]));
    const tallies = new Map<string, Tally>(
      sources.map(({ table }) => [table, { rows: 0, rejected: 0 }]),
    );
    const about = (id: number): [Source, Tally] => {
      const source = byId.get(id);
      const tally = tallies.get(source?.table ?? '');
      if (!source || !tally)
        throw new BloomstreamError('a step reported on a file that it was not given');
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

    const writer = Writer.create(this.path, 'a');
    for (const audit of auditRecords(files)) {
      if ('lines' in audit) continue;
      const [{ label, parquet }, tally] = about(audit.id);
      const line = (linesBefore.get(`${audit.id} ${audit.start}`) ?? 0) + audit.line;
      const order = String(audit.id).padStart(8, '0') + String(line).padStart(16, '0');
      writer.line(joinFields([order, label, String(line), audit.reason, audit.row]));
      tally.rejected++;
      if (tally.first && tally.first.order < order) continue;
      tally.first = {
        order,
        complaint: `${label}, ${parquet ? 'row' : 'line'} ${line}: ${audit.reason}`,
      };
    }
    writer.close();
    for (const tally of tallies.values()) this.checkShare(tally);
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
    const kept =
      options.output === undefined
        ? 'with -o DIR, all are kept there'
        : `see ${childOf(options.output, REJECTED)}`;
    warn(`${plural(count, 'row')} rejected; ${kept}${examples.join('')}`);
    return count;
  }

  private checkShare({ rows, rejected, first }: Tally): void {
    if (!first) return;
    if (this.context.options.strict)
      throw new BloomstreamError(`${first.complaint} (--strict stops at the first bad row)`);
    if (rejected <= rows / 2) return;
    throw new BloomstreamError(
      `most of the input was rejected, ${formatCount(rejected)} of ${plural(rows, 'row')}; the first is ` +
        `${first.complaint}; check the choice of columns and the delimiter`,
    );
  }
}

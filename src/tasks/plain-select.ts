/** The kernel's share of `select`: columns as they stand, of rows that have one of some values. */
import { countLines } from '../base/lines';
import { escapeField } from '../base/text';
import { stdout } from '../base/writer';
import type { Value } from '../table/fields';
import { STREAMED } from '../joins/tasks/join';
import { Projection, type Field } from '../table/projection';
import { MATCHES_ONLY, Results } from '../joins/tasks/results';
import { SideTable } from '../joins/tasks/side-table';
import { count } from '../streaming/report';
import { acceptedBy, parseCondition, type Scope } from './expressions';

function keepMatches(accepted: string[]): (page: Buffer) => void {
  const lines = Buffer.from(accepted.map((value) => escapeField(value) + '\n').join(''));
  const table = new SideTable(
    { rows: accepted.length, bytes: lines.length },
    { extraBytes: Results.footprint(MATCHES_ONLY) },
  );
  table.sift(lines, 'new');
  const results = new Results(table.kernel, MATCHES_ONLY);
  return (page) => results.drain(table.probe(page));
}

/** Undefined if the selection needs more. `emit` gets the rows that the kernel leaves. */
export function plainSelection(
  where: string[],
  outputs: string[],
  scope: Scope,
  emit: (row: Value[]) => void,
): Projection | undefined {
  const conditions = where.map(parseCondition);
  const columns = outputs.map((output) => output.replace(/^need\((.*)\)$/, '$1'));
  const isPlain = [...columns, ...conditions.map(({ subject }) => subject)].every((name) =>
    /^\w+$/.test(name),
  );
  const accepted = conditions.map(acceptedBy);
  if (!isPlain || accepted.length > 1 || accepted.includes(undefined)) return undefined;

  const field = (name: string): Field => ({ column: scope.placeOf(name), form: 'text' });
  const template = columns.flatMap((name) => ['\t', field(name)]).slice(1);
  const judge = (row: Value[]): undefined => void emit(row);
  if (accepted[0]) {
    const tagged = [field(conditions[0].subject), `\t${STREAMED}\t`, ...template];
    return new Projection(tagged, judge, keepMatches(accepted[0]));
  }
  return new Projection(template, judge, (page) => {
    count('results', countLines(page));
    stdout.bytes(page);
  });
}

/** The fast path of `select`, in the kernel: it emits bare columns, under at most one `=` or `in` condition. */
import { escapeField } from '../base/text';
import { stdout } from '../base/writer';
import { STREAMED } from '../joins/tasks/join';
import { MATCHES_ONLY, Results } from '../joins/tasks/results';
import { SideTable } from '../joins/tasks/side-table';
import { count } from '../streaming/report';
import type { Value } from '../table/fields';
import { Projection, type Field } from '../table/projection';
import type { RowVisitor } from '../table/reader';
import { FieldForm, Match } from '../wasm/constants';
import { countLines } from '../wasm/lines';
import { acceptedBy, parseCondition, type Scope } from './expressions';

function keepMatches(accepted: string[]): (page: Buffer) => void {
  const lines = Buffer.from(accepted.map((value) => escapeField(value) + '\n').join(''));
  const extraBytes = Results.footprint(MATCHES_ONLY);
  const table = new SideTable({ rows: accepted.length, bytes: lines.length }, { extraBytes });
  table.match(lines, Match.New);
  const results = new Results(table.kernel, MATCHES_ONLY);
  return (page) => results.drain(table.probe(page));
}

function passAll(page: Buffer): void {
  count('results', countLines(page));
  stdout.bytes(page);
}

/** A projection, and what is done with its pages; undefined if the selection needs more. `emit` gets the rows that the kernel leaves. */
export function plainSelection(
  where: string[],
  outputs: string[],
  scope: Scope,
  emit: RowVisitor,
): [Projection, (page: Buffer) => void] | undefined {
  const conditions = where.map(parseCondition);
  const columns = outputs.map((output) => output.replace(/^need\((.*)\)$/, '$1'));
  const names = [...columns, ...conditions.map(({ subject }) => subject)];
  const isPlain = names.every((name) => /^\w+$/.test(name));
  const accepted = conditions.map(acceptedBy);
  if (!isPlain || accepted.length > 1 || accepted.includes(undefined)) return undefined;
  const field = (name: string): Field => ({ column: scope.placeOf(name), form: FieldForm.Text });
  const template = columns.flatMap((name) => ['\t', field(name)]).slice(1);
  const lineOf = (row: Value[]): undefined => void emit(row);
  if (!accepted[0]) return [new Projection(template, lineOf), passAll];
  const tagged = [field(conditions[0].subject), `\t${STREAMED}\t`, ...template];
  return [new Projection(tagged, lineOf), keepMatches(accepted[0])];
}

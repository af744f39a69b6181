import { UsageError } from '../base/errors';
import { list, required, text, toggle, type Values } from '../base/flags';
import { escapeField, toKey } from '../base/text';
import { stdout } from '../base/writer';
import { Prefilter } from '../filters/rows/prefilter';
import { SideTable } from '../joins/tasks/side-table';
import { Input } from '../streaming/input';
import { count } from '../streaming/report';
import { TABLE_FLAGS } from '../streaming/sources';
import { internalValues, type Value } from '../table/fields';
import type { Source } from '../table/layout';
import { Columns, condition, expression } from './expressions';
import { plainSelection } from './plain-select';

export const SELECT_FLAGS = {
  ...TABLE_FLAGS,
  where: list(),
  /** Expressions, separated by spaces. */
  emit: required(text()),
  /** A broadcast join: this column against the first of the side file `--with`. */
  join: text(),
  with: text(),
  /** Names for the side file's other columns. Without them, it only says which rows to keep. */
  as: text(),
  /** Keep the rows that match nothing. */
  outer: toggle(),
};

export async function selectRows(flags: Values<typeof SELECT_FLAGS>): Promise<void> {
  const input = await Input.open(flags);
  const joined = flags.as?.split(' ') ?? [];
  const scope = new Columns(joined);
  if (flags.join !== undefined) scope.placeOf(flags.join);
  const conditions = flags.where.map((text) => condition(text, scope));
  const outputs = flags.emit.split(' ').map((text) => expression(text, scope));

  let results = 0;
  const emit = (row: Value[]): void => {
    for (const holds of conditions) if (!holds(row)) return;
    let line = escapeField(outputs[0](row));
    for (let i = 1; i < outputs.length; i++) line += '\t' + escapeField(outputs[i](row));
    stdout.line(line);
    results++;
  };
  const joinWith =
    (side: SideTable) =>
    (values: Value[]): void => {
      const key = toKey(values[0]);
      const pair = (rest: string): void => emit(internalValues(rest.slice(1)).concat(values));
      const matched =
        key !== null && side.find(escapeField(key), joined.length > 0 ? pair : undefined);
      if (matched ? joined.length === 0 : flags.outer) emit([...joined.map(() => null), ...values]);
    };

  const choose = (source: Source): number[] => scope.enter(source);
  if (flags.join === undefined) {
    const [projection, take] =
      plainSelection(flags.where, flags.emit.split(' '), scope, emit) ?? [];
    if (projection) for await (const page of input.pages(choose, projection)) take?.(page);
    else await input.eachRow(choose, emit);
  } else {
    if (flags.with === undefined) throw new UsageError('--join needs --with');
    const visit = joinWith(SideTable.load(flags.with));
    if (flags.outer) await input.eachRow(choose, visit);
    else {
      const prefilter = await Prefilter.fromKeys(flags.with);
      for await (const reader of input.readers(choose))
        await prefilter.scan(reader, (line) => reader.visitLine(line, visit));
      count('dropped by filter', input.rows - prefilter.passed);
    }
  }
  count('results', results);
}

import { UsageError } from '../../base/errors';
import { list, required, text, toggle, type Values } from '../../base/flags';
import { escapeField, toKey } from '../../base/text';
import { stdout } from '../../base/writer';
import { requireColumn } from '../../inputs/rows/columns';
import { fieldValue, type Value } from '../../inputs/rows/fields';
import { TIDY } from '../../inputs/rows/layout';
import { SideTable } from '../../joins/tasks/side-table';
import { Sieve } from '../../joins/tasks/sieve';
import { Input } from '../../streaming/input';
import { count } from '../../streaming/report';
import { TABLE_FLAGS } from '../../streaming/sources';
import { Columns, condition, expression, type Scope } from './expressions';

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
  const input = new Input(flags);
  const joined = flags.as?.split(' ') ?? [];
  const columns = new Columns(input.source.decimal);
  if (flags.join !== undefined) columns.placeOf(flags.join);
  // A row holds the side file's columns, then the table's own.
  const scope: Scope = {
    placeOf: (name) =>
      joined.includes(name) ? joined.indexOf(name) : joined.length + columns.placeOf(name),
    decimal: columns.decimal,
  };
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
      const pair = (rest: string): void =>
        emit(
          rest
            .slice(1)
            .split('\t')
            .map((field) => fieldValue(field, TIDY))
            .concat(values),
        );
      const matched =
        key !== null && side.find(escapeField(key), joined.length > 0 ? pair : undefined);
      if (matched ? joined.length === 0 : flags.outer) emit([...joined.map(() => null), ...values]);
    };

  await input.read(
    (source) => columns.names.map((name) => requireColumn(source, name)),
    async (reader) => {
      if (flags.join === undefined) return reader.eachRow(emit);
      const path = flags.with;
      if (path === undefined) throw new UsageError('--join needs --with');
      const visit = joinWith(new SideTable(path));
      return flags.outer
        ? reader.eachRow(visit)
        : (await Sieve.fromKeys(path)).eachRow(reader, visit, false);
    },
  );
  count('results', results);
}

/** What both modes of `dedupe` work out before they read: the tables, their keys, and the result's form. */
import { ensure, fail, UsageError } from '../../base/errors';
import { warn } from '../../base/log';
import { range } from '../../base/units';
import { formByEnding } from '../../files/forms';
import { writingDifference } from '../../inputs/verbatim';
import { STDIN } from '../../inputs/open';
import {
  checkPosition,
  keyChoice,
  keyTypeOf,
  planReading,
  type TableColumn,
} from '../../inputs/schema';
import type { Survey } from '../../inputs/survey';
import type { Table, TableFile, TableRequest } from '../../inputs/table';
import type { OutputOptions } from '../../outputs/flags';
import { formOf } from '../../outputs/place';
import type { Workspace } from '../../steps/workspace';
import { findColumn, isPosition, requireColumn } from '../../table/columns';
import { isSpelledType, type KeyType } from '../../table/key-types';
import type { Choice, Source } from '../../table/layout';
import { keysNeedSurvey } from '../plan/input';
import { Passing } from '../plan/passing';
import type { DedupeSettings } from './flags';
import { INPUT, type Reading } from './records';

/** What differs between the modes. */
export interface Mode<T extends Table> {
  request: Partial<TableRequest>;
  ready(table: Table): T | Promise<T>;
  survey(table: T, survey: Survey): Promise<void>;
  /** The key types of an earlier run, which hold unless a flag says otherwise. */
  remembered?: KeyType[];
}

export interface Plan<T extends Table> {
  /** The input, and then the tables of `--against`. */
  tables: T[];
  passing: Passing;
  reading: Reading;
}

function partsOf(key: string): string[] {
  return key.split(/\s*,\s*/).filter((part) => part !== '' || key === '');
}

/** A column's own name may have a comma. In a table to compare against, a list's one column is the key. */
function keyPlaces(source: Source, keys: string[]): number[] {
  const parts = keys.flatMap((key) => (findColumn(source, key) >= 0 ? key : partsOf(key)));
  if (source.table !== INPUT && !source.header && source.width === 1 && parts.length === 1)
    return [0];
  return parts.map((part) => requireColumn(source, part));
}

function keyedTable(keys: string[]): Partial<TableRequest> {
  const wanted = keys.flatMap(partsOf);
  return {
    wanted,
    names: [...keys, ...wanted].filter((name) => !isPosition(name)),
    keepsKeys: true,
    roles(source, _, table) {
      const places = keyPlaces(source, keys);
      places.forEach((place, part) => isPosition(wanted[part]) && checkPosition(table, place));
      return places.map((place) => ({ role: 'key', place, flags: '--key' }));
    },
  };
}

/** Whether the result may be the input's own lines. */
function keepsLines(paths: string[], options: OutputOptions): boolean {
  const form = formOf(options);
  return (
    form === undefined ||
    (options.to === undefined && paths.every((path) => formByEnding(path) === form))
  );
}

/** Without a key, text is taken line by line, unless its lines are not whole rows. */
async function openWhole(
  request: TableRequest,
  asLines: boolean,
  workspace: Workspace,
): Promise<Table> {
  const { tables: flags } = workspace.options;
  if (asLines) {
    const table = await workspace.openTable({
      ...request,
      verbatim: request.name === INPUT ? 'records' : 'rows',
    });
    const { files } = table;
    if (files.every(({ source }) => source.parquet)) return table;
    if (
      files.every(
        ({ source, input }) => source.verbatim && Object.keys(input?.folders ?? {}).length === 0,
      )
    ) {
      const stray = Object.entries(flags).find(
        ([name, given]) =>
          given !== undefined && !/^(?:lines|quotes|backslash|multiline)$/.test(name),
      );
      if (stray)
        throw new UsageError(`--${stray[0]} needs --key; without it, whole lines are compared`);
      return table;
    }
    ensure(
      !request.paths.includes(STDIN),
      'stdin is read as lines, and another input as a table; pass --key',
    );
  }
  const table = await workspace.openTable(request);
  const isJson = table.files.every(({ source }) => source.syntax === 'json');
  if (isJson && !new Passing(table, workspace.options).rewrite)
    for (const { source } of table.files) source.verbatim = true;
  return table;
}

function passingOf(table: Table, options: OutputOptions, hasKey: boolean): Passing {
  return new Passing(table, options, !hasKey && table.files.some(({ source }) => !source.verbatim));
}

/** Whole rows meet only if their files spell them alike. */
function checkAlike([input, ...others]: Table[]): void {
  const first = input.files.at(0);
  if (!first) return;
  const shapeOf = ({ source }: TableFile): string =>
    JSON.stringify(source.verbatim ?? [source.columns, source.choices]);
  const difference = (
    file: TableFile,
    what = writingDifference(first.format, file.format),
  ): string | undefined =>
    what && `${first.source.label} and ${file.source.label} differ in their ${what}`;

  const own = input.files.map((file) => difference(file)).find(Boolean);
  if (own) warn(`${own}, and their lines are compared as written; --key or --to compares values`);
  for (const { files } of others) {
    const found =
      shapeOf(files[0]) === shapeOf(first)
        ? files.map((file) => difference(file)).find(Boolean)
        : difference(files[0], 'form or columns');
    if (found) fail(`${found}, so no whole row is in both; pass --key`);
  }
}

/** The type and the columns of each part of the key. A table that knows a column's type decides it for all. */
async function planKeys(
  tables: Table[],
  settings: DedupeSettings,
  remembered: KeyType[] = [],
): Promise<Pick<Reading, 'keyTypes' | 'keys'>> {
  const filled = tables.filter(({ files }) => files.length > 0);
  const places = filled.map(({ files }) => keyPlaces(files[0].source, settings.key));
  ensure(
    places.every(({ length }) => length === places[0].length),
    'the key is one column of one table, and several of another',
  );
  const keys = Object.fromEntries(tables.map(({ name }): [string, Choice[]] => [name, []]));
  const keyTypes: KeyType[] = [];
  for (const part of range((places.at(0) ?? settings.key.flatMap(partsOf)).length)) {
    const columns = filled.map((table, i): TableColumn => [table, places[i][part]]);
    const known = columns.map((column) => keyTypeOf(...column)).find(Boolean);
    const earlier =
      remembered[part] === 'string' || isSpelledType(remembered[part])
        ? remembered[part]
        : undefined;
    keyTypes.push(settings['key-type'] ?? earlier ?? known ?? 'string');
    for (const own of columns)
      keys[own[0].name].push(
        await keyChoice(
          own,
          columns.filter((other) => other !== own),
          keyTypes[part],
        ),
      );
  }
  return { keyTypes, keys };
}

export async function planDedupe<T extends Table>(
  paths: string[],
  settings: DedupeSettings,
  workspace: Workspace,
  mode: Mode<T>,
): Promise<Plan<T>> {
  const { key, against } = settings;
  const { options } = workspace;
  const [hasKey, wanted] = [key.length > 0, key.flatMap(partsOf)];
  if (!hasKey && settings['key-type'])
    throw new UsageError('--key-type needs --key; without it, whole lines are compared');

  if (against.includes(STDIN) && [...paths, ...against].filter((path) => path === STDIN).length > 1)
    throw new UsageError('stdin can be read only once; give the other table as a file');

  const tables: T[] = [];
  for (const [i, own] of [paths, ...against.map((path) => [path])].entries()) {
    const first = tables.at(0)?.files.at(0);
    const request = {
      ...mode.request,
      name: i === 0 ? INPUT : `against${i}`,
      paths: own,
      mayBeEmpty: true,
      mayLackFiles: true,
      assumedForm: first && formByEnding(first.source.label),
    };
    const table = hasKey
      ? await workspace.openTable({ ...request, ...keyedTable(key) })
      : await openWhole(request, keepsLines(paths, options), workspace);
    if (i === 0 || table.files.length > 0) tables.push(await mode.ready(table));
  }

  // With a key, nothing more is read of a table to compare against.
  const passings = tables
    .slice(0, hasKey ? 1 : undefined)
    .map((table) => passingOf(table, options, hasKey));
  for (const [i, table] of tables.entries()) {
    if (passings.at(i)?.rewrite) await mode.survey(table, passings[i].survey(wanted));
    else if (hasKey && keysNeedSurvey(table, wanted, (source) => keyPlaces(source, key)))
      await mode.survey(table, { wanted });
  }

  const { keyTypes, keys } = await planKeys(tables, settings, mode.remembered);
  for (const [i, table] of tables.entries()) {
    if (passings.at(i)?.rewrite) planReading(table, [...keys[table.name], ...passings[i].carry()]);
    for (const { source } of table.files) source.keepsBlanks = true;
  }
  if (!hasKey) checkAlike(tables);

  const [passing] = passings;
  const { 'ignore-case': ignoresCase = false, repeats = false } = settings;
  return {
    tables,
    passing,
    reading: { keyTypes, keys, ignoresCase, repeats, rewrite: passing.rewrite },
  };
}

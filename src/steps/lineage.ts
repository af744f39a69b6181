/** The types of a script's result. Each column is followed back through the steps, to the input's column that it came from. */
import { parseArgs } from 'node:util';
import { mergeTypes, typeOfColumn } from '../inputs/schema';
import type { Table } from '../inputs/table';
import { findColumn } from '../table/columns';
import type { ResultType } from '../table/schema';
import type { Datasets } from './datasets';

const SELECT_OPTIONS = {
  emit: { type: 'string' },
  with: { type: 'string' },
  as: { type: 'string' },
} as const;

/** Where a step is a user's program, or computes a column, only the column's name is left to go by. */
function typeByName(datasets: Datasets, name: string): ResultType | undefined {
  const typeIn = (table: Table): ResultType | undefined => {
    const place = table.files[0].source.columns.indexOf(name);
    return place < 0 ? undefined : typeOfColumn(table, place);
  };
  return datasets.inputs.map(typeIn).reduce(mergeTypes, undefined);
}

/** The type of a dataset's field, which the result calls `name`. */
export function typeOfField(
  datasets: Datasets,
  dataset: string,
  place: number,
  name: string,
): ResultType | undefined {
  const [table, words] = [datasets.table(dataset), datasets.madeBy(dataset)];
  if (table.files[0]?.input) return typeOfColumn(table, place);
  const [mapper, ...args] = words?.map ?? [];
  const reducer = words?.reduce?.[0] ?? 'first';
  const keepsField = reducer === 'first' || (reducer === 'mean' && place === 0);
  if (!words || mapper !== 'select' || !keepsField) return typeByName(datasets, name);

  const { values } = parseArgs({ args, options: SELECT_OPTIONS, strict: false });
  const emitted = String(values.emit).split(' ');
  const column = emitted.at(place)?.replace(/^need\((.*)\)$/, '$1') ?? '(';
  if (column.includes('(')) return typeByName(datasets, name);
  const joined = String(values.as ?? '')
    .split(' ')
    .indexOf(column);
  if (joined >= 0) return typeOfField(datasets, String(values.with).slice(1), joined + 1, name);
  const typeIn = (from: string): ResultType | undefined => {
    const source = datasets.table(from).files.at(0)?.source;
    return source && typeOfField(datasets, from, findColumn(source, column), name);
  };
  return words.from.map(typeIn).reduce(mergeTypes, undefined);
}

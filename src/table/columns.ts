import { UsageError } from '../base/errors';
import { printable, quote } from '../base/text';
import { plural, range } from '../base/units';
import type { Layout } from './layout';

type Table = Pick<Layout, 'columns' | 'width'> & { label: string };

/** A column's name without case, spaces or punctuation: "Average Rating" is `averageRating`. */
export function foldName(name: string): string {
  const folded = name.normalize('NFKC').toLowerCase();
  return folded.replace(/[^\p{L}\p{N}]/gu, '') || folded.trim();
}

export function isPosition(reference: string): boolean {
  return /^\d+$/.test(reference);
}

export function columnCount({ columns, width }: Pick<Layout, 'columns' | 'width'>): number {
  return columns.length || width;
}

/** The 0-based place of a column given by name or by 1-based position, or -1. */
export function findColumn(table: Table, reference: string): number {
  const position = isPosition(reference) ? Number(reference) : 0;
  if (position >= 1 && position <= columnCount(table)) return position - 1;

  const matching = (form: (name: string) => string): number[] =>
    table.columns.flatMap((name, i) => (form(name) === form(reference) ? [i] : []));
  const exact = matching((name) => name.trim());
  const places = exact.length > 0 ? exact : matching(foldName);
  if (places.length <= 1) return places[0] ?? -1;
  throw new UsageError(
    `${table.label} has ${places.length} columns named ${quote(reference)}; ` +
      `choose one by its position, ${places.map((place) => place + 1).join(' or ')}`,
  );
}

export function describeColumns(table: Table): string {
  if (table.columns.length > 0) return `its columns are ${table.columns.map(printable).join(', ')}`;
  return `it has ${plural(table.width, 'column')} and no header (if it has one, pass --header)`;
}

export function requireColumn(table: Table, reference: string): number {
  const place = findColumn(table, reference);
  if (place >= 0) return place;
  const name = isPosition(reference) ? reference : quote(reference);
  throw new UsageError(`${table.label} has no column ${name}; ${describeColumns(table)}`);
}

/** A column's name or, if that is ambiguous, its position: how tasks find it in each of the table's files. */
export function referenceTo({ columns }: Pick<Layout, 'columns'>, place: number): string {
  const name = columns[place] ?? '';
  const unique = columns.indexOf(name) === columns.lastIndexOf(name);
  const misleading = isPosition(name) && Number(name) <= columns.length;
  return name !== '' && unique && !misleading ? name : String(place + 1);
}

/** As `id`, `user_id` and `movieId` are. */
export function isIdName(name: string): boolean {
  return /(?:^|[ _.])id$/i.test(name) || /[a-z]I[dD]$/.test(name);
}

export function allColumns(table: Pick<Layout, 'columns' | 'width'>): number[] {
  return range(columnCount(table));
}

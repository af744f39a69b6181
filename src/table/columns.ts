import { ensure, UsageError } from '../base/errors';
import { MAX_COLUMNS } from '../base/limits';
import { printable, quote } from '../base/text';
import { formatCount, plural, range } from '../base/units';
import type { Layout } from './layout';

type Table = Pick<Layout, 'columns' | 'width'> & { label: string };

/** Names that differ only in case, spaces, `_`, `-` or `.` are one: "Average Rating" is `averageRating`. */
export function foldName(name: string): string {
  const folded = name.normalize('NFC').toLowerCase();
  return folded.replace(/[\s\ufeff_.-]/g, '') || folded.trim();
}

/** A flag may leave out a name's other signs too: `price` names "Price ($)". */
export function withoutSigns(name: string): string {
  return foldName(name.normalize('NFKC').replace(/[^\p{L}\p{N}]/gu, '') || name);
}

/** The places of each name, as it is and in the two looser forms. A wide table is asked for each of its columns. */
const indexes = new WeakMap<string[], Map<string, number[]>[]>();

function placesNamed(columns: string[], form: 0 | 1 | 2, name: string): number[] {
  const known = indexes.get(columns) ?? [];
  indexes.set(columns, known);
  const spell = [(each: string) => each.trim(), foldName, withoutSigns][form];
  return (known[form] ??= placesBy(columns, spell)).get(name) ?? [];
}

/** The places of the names that each key stands for. */
export function placesBy(
  names: string[],
  keyOf: (name: string) => string = String,
): Map<string, number[]> {
  const places = new Map<string, number[]>();
  names.forEach((name, place) => {
    const key = keyOf(name);
    if (!places.get(key)?.push(place)) places.set(key, [place]);
  });
  return places;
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

  let places = placesNamed(table.columns, 0, reference.trim());
  for (const form of [1, 2] as const)
    if (places.length === 0) places = placesNamed(table.columns, form, foldName(reference));
  if (places.length <= 1) return places[0] ?? -1;
  throw new UsageError(
    `${table.label} has ${places.length} columns named ${quote(reference)}; ` +
      `choose one by its position, ${places.map((place) => place + 1).join(' or ')}`,
  );
}

const SHOWN_NAMES = 100;

export function listNames(names: string[]): string {
  const more =
    names.length > SHOWN_NAMES ? ` and ${formatCount(names.length - SHOWN_NAMES)} more` : '';
  return names.slice(0, SHOWN_NAMES).map(printable).join(', ') + more;
}

export function describeColumns(table: Table): string {
  if (table.columns.length > 0) return `its columns are ${listNames(table.columns)}`;
  return `it has ${plural(table.width, 'column')} and no header (if it has one, pass --header)`;
}

export function requireColumn(table: Table, reference: string): number {
  const place = findColumn(table, reference);
  if (place >= 0) return place;
  const name = isPosition(reference) ? reference : quote(reference);
  throw new UsageError(`${table.label} has no column ${name}; ${describeColumns(table)}`);
}

export function checkWidth(label: string, width: number): void {
  ensure(
    width <= MAX_COLUMNS,
    `${label} has ${formatCount(width)} columns, and the limit is ${formatCount(MAX_COLUMNS)}; if each line is one key, pass --lines`,
  );
}

/** As `id`, `user_id` and `movieId` are. */
export function isIdName(name: string): boolean {
  return /(?:^|[ _.])id$/i.test(name) || /[a-z]I[dD]$/.test(name);
}

export function allColumns(table: Pick<Layout, 'columns' | 'width'>): number[] {
  return range(columnCount(table));
}

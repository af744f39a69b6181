/** The tables of the film jobs, under the column names that their scripts use. */
import { fail } from '../../base/errors';
import { warn } from '../../base/log';
import type { Chain } from '../../steps/chain';
import { prepareTable } from '../../steps/tables';
import { allColumns, columnCount, describeColumns, findColumn } from '../../table/columns';
import type { Source } from '../../table/layout';

export interface FilmTable {
  /** Its name in the scripts. */
  name: string;
  /** The columns of a file without a header, in order and between spaces. Each has other names after a `|`. */
  columns: string;
  /** Whether a header of unknown names is read by position, if it has the right number. */
  positional?: boolean;
}

export const PRINCIPALS = { name: 'principals', columns: 'tconst ordering nconst category' };
export const TITLE_RATINGS = { name: 'ratings', columns: 'tconst averageRating|rating' };
export const NAMES = { name: 'names', columns: 'nconst primaryName|name birthYear' };
export const TITLES = { name: 'titles', columns: 'tconst titleType primaryTitle|title' };
export const MOVIES = {
  name: 'movies',
  columns:
    'id|movieId title|name description year|releaseDate|timestamp duration cost|budget revenue|income popularity',
  positional: true,
};
export const GENRES = { name: 'movie_genres', columns: 'movie|movieId|id genre', positional: true };
export const USER_RATINGS = {
  name: 'ratings',
  columns: 'user|userId movie|movieId rating timestamp',
  positional: true,
};

const bare = (column: string): string => column.replace('?', '');

function rename(source: Source, { name, columns, positional }: FilmTable, wanted: string[]): void {
  const needed = wanted.filter((column) => !column.endsWith('?'));
  const aliases = columns.split(' ').map((column) => column.split('|'));
  const named = aliases.map((names) =>
    names.map((each) => findColumn(source, each)).find((place) => place >= 0),
  );
  const lacks = (places: (number | undefined)[], among = wanted.map(bare)): string | undefined =>
    among.find((column) => places[aliases.findIndex(([first]) => first === column)] === undefined);

  const byPosition = aliases.map((_, place) => (place < columnCount(source) ? place : undefined));
  const unnamed = !source.header && lacks(named, needed) !== undefined;
  const guessed =
    source.header &&
    lacks(named) !== undefined &&
    positional === true &&
    columnCount(source) === aliases.length &&
    named.every((place, i) => place === undefined || place === i);
  const places = unnamed || guessed ? byPosition : named;
  const missing = lacks(places, needed);
  if (missing)
    fail(`${source.label}, as ${name}, has no column ${missing}; ${describeColumns(source)}`);
  if (guessed)
    warn(`${source.label}: took its columns to be ${aliases.map(([first]) => first).join(', ')}`);

  // A line of JSON is read by its own names.
  if (source.syntax === 'json')
    source.own ??= { columns: source.columns, places: allColumns(source), constants: [] };
  source.columns = allColumns(source).map(
    (place) =>
      aliases[places.indexOf(place)]?.[0] ?? (guessed ? '' : (source.columns[place] ?? '')),
  );
}

/** A wanted column that ends in `?` may be absent. Returns those that are. */
export async function addFilmTable(
  chain: Chain,
  kind: FilmTable,
  path: string,
  wanted: string[],
): Promise<string[]> {
  const names = kind.columns.split(/[ |]/);
  const table = await prepareTable({ name: kind.name, paths: [path], names }, chain.workspace);
  for (const { source } of table.files) rename(source, kind, wanted);
  chain.datasets.addTable(table);
  return wanted
    .map(bare)
    .filter((column) => table.files.some(({ source }) => findColumn(source, column) < 0));
}

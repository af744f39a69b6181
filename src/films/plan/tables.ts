/** The tables of the film jobs, under the column names that their scripts use. */
import { BloomstreamError } from '../../base/errors';
import { warn } from '../../base/log';
import type { Chain } from '../../steps/chain';
import { prepareTable } from '../../steps/tables';
import { columnCount, describeColumns, findColumn } from '../../table/columns';
import type { Source } from '../../table/layout';

export interface FilmTable {
  /** Its name in the scripts. */
  name: string;
  /** The columns of a file without a header, in order. Each has other names after a `|`. */
  columns: string[];
  /** Whether a header of unknown names is read by position, if it has the right number. */
  positional?: boolean;
}

export const PRINCIPALS: FilmTable = {
  name: 'principals',
  columns: ['tconst', 'ordering', 'nconst', 'category'],
};
export const TITLE_RATINGS: FilmTable = {
  name: 'ratings',
  columns: ['tconst', 'averageRating|rating'],
};
export const NAMES: FilmTable = {
  name: 'names',
  columns: ['nconst', 'primaryName|name', 'birthYear'],
};
export const TITLES: FilmTable = {
  name: 'titles',
  columns: ['tconst', 'titleType', 'primaryTitle|title'],
};

export const MOVIES: FilmTable = {
  name: 'movies',
  columns: [
    'id|movieId',
    'title|name',
    'description',
    'year|releaseDate|timestamp',
    'duration',
    'cost|budget',
    'revenue|income',
    'popularity',
  ],
  positional: true,
};
export const GENRES: FilmTable = {
  name: 'movie_genres',
  columns: ['movie|movieId|id', 'genre'],
  positional: true,
};
export const USER_RATINGS: FilmTable = {
  name: 'ratings',
  columns: ['user|userId', 'movie|movieId', 'rating', 'timestamp'],
  positional: true,
};

const bare = (column: string): string => column.replace('?', '');

function rename(source: Source, { name, columns, positional }: FilmTable, wanted: string[]): void {
  const needed = wanted.filter((column) => !column.endsWith('?'));
  const spellings = columns.map((column) => column.split('|'));
  const named = spellings.map((names) =>
    names.map((each) => findColumn(source, each)).find((place) => place >= 0),
  );
  const lacks = (places: (number | undefined)[], among = wanted.map(bare)): string | undefined =>
    among.find(
      (column) => places[spellings.findIndex(([first]) => first === column)] === undefined,
    );

  const byPosition = spellings.map((_, place) => (place < columnCount(source) ? place : undefined));
  const unnamed = !source.header && lacks(named, needed) !== undefined;
  const guessed =
    source.header &&
    lacks(named) !== undefined &&
    positional === true &&
    columnCount(source) === columns.length &&
    named.every((place, i) => place === undefined || place === i);
  const places = unnamed || guessed ? byPosition : named;
  const missing = lacks(places, needed);
  if (missing)
    throw new BloomstreamError(
      `${source.label}, as ${name}, has no column ${missing}; ${describeColumns(source)}`,
    );
  if (guessed)
    warn(`${source.label}: took its columns to be ${spellings.map(([first]) => first).join(', ')}`);

  const renamed = Array.from(
    { length: columnCount(source) },
    (_, place) => source.columns[place] ?? '',
  );
  source.columns = renamed.map(
    (own, place) => spellings[places.indexOf(place)]?.[0] ?? (guessed ? '' : own),
  );
}

/** A wanted column that ends in `?` may be absent. Returns those that are. */
export async function addFilmTable(
  chain: Chain,
  kind: FilmTable,
  path: string,
  wanted: string[],
): Promise<string[]> {
  const names = kind.columns.flatMap((column) => column.split('|'));
  const table = await prepareTable({ name: kind.name, paths: [path], names }, chain.workspace);
  for (const { source } of table.files) rename(source, kind, wanted);
  chain.datasets.addTable(table);
  return wanted
    .map(bare)
    .filter((column) => table.files.some(({ source }) => findColumn(source, column) < 0));
}

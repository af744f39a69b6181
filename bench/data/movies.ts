// The three tables of the five queries, as CSV and as Parquet. No two movies share a title, a known
// revenue or a popularity, so no answer depends on how ties break.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { dataset, runSql } from './dataset';
import { between, seeded } from './random';
import { RowWriter } from './writer';

export const MOVIES = 45_000;
export const VOTED_TITLE = 'Cesare deve morire';
const VOTED_ID = 2_000;
const BLANK = ' ';
const GENRES = (
  'Action Adventure Animation Comedy Crime Documentary Drama Family Fantasy History Horror Music ' +
  'Mystery Romance Thriller War Western'
).split(' ');
const PLOT = 'A stranger comes to town, and nothing is the same again. ';

export interface Movies {
  ratings: number;
  csv: string;
  parquet: string;
  /** The file that holds a query's right answer. */
  answer: (query: string) => string;
}

function writeMovies(folder: string): void {
  const random = seeded(4);
  const movies = new RowWriter(join(folder, 'movies.csv'));
  const genres = new RowWriter(join(folder, 'movie_genres.csv'));
  for (let id = 1; id <= MOVIES; id++) {
    const distinct = (steps: number): number => Math.floor(random() ** 4 * steps) * MOVIES + id;
    const title = id % 20 === 1 ? `"Film ${id}, Part Two"` : `Film ${id}`;
    const row = [
      id,
      id === VOTED_ID ? VOTED_TITLE : title,
      random() < 0.02 ? BLANK : `"${PLOT.repeat(between(random, 1, 9)).trim()}"`,
      random() < 0.01 ? BLANK : 2017 - Math.floor(random() ** 2 * 110),
      random() < 0.01 ? BLANK : between(random, 60, 180),
      random() < 0.7 ? 0 : distinct(6_000),
      random() < 0.7 ? 0 : distinct(62_000),
      (distinct(5_000) / 1e6).toFixed(6),
    ];
    movies.text(row.join(',')).endRow();
    for (const genre of GENRES) if (random() < 0.12) genres.text(`${id},${genre}`).endRow();
  }
  movies.close();
  genres.close();
}

/** Each user rates a movie at most once, and low ids far more often than high ones. */
function writeRatings(folder: string, rows: number): void {
  const random = seeded(5);
  const out = new RowWriter(join(folder, 'ratings.csv'));
  for (let user = 1, row = 0; row < rows; user++) {
    const stride = 0.01 + random() ** 2;
    const next = (movie: number): number =>
      movie + 1 + Math.floor(random() * stride * (movie + 50));
    for (let movie = next(0); movie <= MOVIES && row < rows; movie = next(movie), row++) {
      const stars = 5 * between(random, 1, 10);
      out.integer(user).text(',').integer(movie).text(',').tenths(stars).text(',');
      out.integer(between(random, 8e8, 1.5e9)).endRow();
    }
  }
  out.close();
}

/** 26,000,000 ratings at scale 1. */
export async function movies(scale: number): Promise<Movies> {
  const ratings = Math.round(26e6 * scale);
  const folder = await dataset(`movies-${ratings}`, ['movies.ts', 'movies.sql'], (output) => {
    for (const name of ['csv', 'parquet', 'answers']) mkdirSync(join(output, name));
    writeMovies(join(output, 'csv'));
    writeRatings(join(output, 'csv'), ratings);
    return runSql('movies.sql', output);
  });
  return {
    ratings,
    csv: join(folder, 'csv'),
    parquet: join(folder, 'parquet'),
    answer: (query) => join(folder, 'answers', `${query}.tsv`),
  };
}

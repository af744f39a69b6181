// Ratings in IMDb's layout, with an exact number of titles in each class.
import { appendFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../harness/statistics';
import { dataset, runSql } from './dataset';
import { between, seeded } from './random';
import { RowWriter } from './writer';

/** Titles per rounded rating, 1 to 10, in an IMDb file of 1,256,807 titles. */
const IMDB_CLASS_SIZES = [2584, 6752, 18576, 45072, 103731, 223904, 377578, 349048, 112605, 16957];

export interface Ratings {
  file: string;
  rows: number;
  /** Titles per rounded rating, from 1 up. */
  classSizes: number[];
}

export const RATINGS_HEADER = 'tconst\taverageRating\tnumVotes';

/** The identifier of the generated file's row, counted from 1. */
export const titleId = (row: number): string => `tt${String(row).padStart(7, '0')}`;

export function writeRating(out: RowWriter, title: number, tenths: number, chance: number): void {
  const votes = Math.floor(5 / (chance + 2e-6));
  out.id('tt', title).text('\t').tenths(tenths).text('\t').integer(votes).endRow();
}

function generate(file: string, classSizes: number[]): void {
  const random = seeded(1);
  const out = new RowWriter(file, RATINGS_HEADER);
  const left = [...classSizes];
  const rows = sum(classSizes);
  for (let row = 0; row < rows; row++) {
    // Drawing without replacement shuffles the classes and keeps their sizes exact.
    let index = left.length;
    let draw = Math.floor(random() * (rows - row));
    while (draw >= 0) draw -= left[--index] ?? Infinity;
    left[index] = (left[index] ?? 0) - 1;
    const centre = 10 * (index + 1);
    const tenths = between(
      random,
      Math.max(10, centre - 5),
      Math.min(10 * left.length, centre + 4),
    );
    writeRating(out, row + 1, tenths, random());
  }
  out.close();
}

/** The same rows as CSV with every text value quoted, and a note that now and then has a line break. */
export async function quotedRatings(data: Ratings): Promise<Ratings> {
  const folder = await dataset(`quoted-${data.rows}`, ['ratings.ts', 'quoted.sql'], (output) => {
    symlinkSync(data.file, join(output, 'ratings.tsv'));
    return runSql('quoted.sql', output);
  });
  return { ...data, file: join(folder, 'ratings.csv') };
}

/** The same rows in a folder of files, each with the header; and their keys as a list. */
export async function ratingParts(
  data: Ratings,
  parts: number,
): Promise<Ratings & { keys: string }> {
  const folder = await dataset(`parts-${data.rows}`, ['ratings.ts'], (output) => {
    const text = readFileSync(data.file);
    mkdirSync(join(output, 'parts'));
    for (let part = 1, start = RATINGS_HEADER.length + 1; part <= parts; part++) {
      const end = text.indexOf(10, Math.floor(((text.length - 1) * part) / parts)) + 1;
      const rows = text.subarray(start, (start = end));
      writeFileSync(
        join(output, 'parts', `part-${1e5 + part}.tsv`),
        Buffer.concat([Buffer.from(`${RATINGS_HEADER}\n`), rows]),
      );
      appendFileSync(join(output, 'keys'), rows.toString('latin1').replace(/\t.*/g, ''));
    }
  });
  return { ...data, file: join(folder, 'parts'), keys: join(folder, 'keys') };
}

/** 12,568,070 rows at scale 1. With `parts`, each of the ten classes is cut into so many. */
export async function ratings(scale: number, parts = 1): Promise<Ratings> {
  const classSizes = IMDB_CLASS_SIZES.flatMap((size) => {
    const upTo = (part: number): number => Math.round((size * 10 * scale * part) / parts);
    return Array.from({ length: parts }, (_, part) => upTo(part + 1) - upTo(part));
  });
  const rows = sum(classSizes);
  const file = (folder: string): string => join(folder, 'ratings.tsv');
  const folder = await dataset(
    `ratings-${rows}-in-${classSizes.length}`,
    ['ratings.ts'],
    (output) => generate(file(output), classSizes),
  );
  return { file: file(folder), rows, classSizes };
}

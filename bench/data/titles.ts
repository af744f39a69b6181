// The small side of a join with the ratings, and the join's answer.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digest, type Digest } from '../checks/digest';
import { readJson } from '../harness/contestants';
import { dataset } from './dataset';
import { forEachRow } from './lines';
import { between, seeded } from './random';
import { RATINGS_HEADER, type Ratings } from './ratings';
import { RowWriter } from './writer';

const MATCHING_SHARE = 0.9;

export interface Titles {
  file: string;
  rows: number;
  /** The inner join with the ratings. */
  joined: Digest;
}

function generate(folder: string, large: Ratings, rows: number): void {
  const random = seeded(2);
  const joinedFile = join(folder, 'joined.tsv');
  const titles = new RowWriter(join(folder, 'titles.tsv'), 'tconst\ttitle\tyear');
  const joined = new RowWriter(joinedFile, `${RATINGS_HEADER}\ttitle\tyear`);
  const describe = (out: RowWriter, id: number, year: number): void =>
    out.text('\tFilm ').integer(id).text('\t').integer(year).endRow();

  const matching = Math.round(rows * MATCHING_SHARE);
  let wanted = matching;
  let id = 0;
  forEachRow(large.file, (bytes, start, end) => {
    if (random() * (large.rows - id++) >= wanted) return;
    wanted--;
    const year = between(random, 1900, 2025);
    describe(titles.id('tt', id), id, year);
    describe(joined.bytes(bytes, start, end), id, year);
  });
  for (let row = matching; row < rows; row++) {
    describe(titles.id('tt', ++id), id, between(random, 1900, 2025));
  }
  titles.close();
  joined.close();
  writeFileSync(join(folder, 'joined.json'), JSON.stringify(digest([joinedFile])));
  rmSync(joinedFile);
}

/** A table with `share` times as many rows as `large`; nine in ten of its keys are there too. */
export async function titles(large: Ratings, share: number): Promise<Titles> {
  const rows = Math.ceil(large.rows * share);
  const folder = await dataset(
    `titles-${rows}-for-${large.rows}`,
    ['titles.ts', 'ratings.ts', '../checks/digest.ts'],
    (output) => generate(output, large, rows),
  );
  return { file: join(folder, 'titles.tsv'), rows, joined: readJson(join(folder, 'joined.json')) };
}

// Pairs of tables to join on tconst, each with the answer.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digest, type Digest } from '../checks/digest';
import { readJson } from '../harness/contestants';
import { dataset } from './dataset';
import { forEachRow } from './lines';
import { between, seeded } from './random';
import { RATINGS_HEADER, writeRating, type Ratings } from './ratings';
import { RowWriter } from './writer';

export interface JoinData {
  large: string;
  largeRows: number;
  small: string;
  smallRows: number;
  joined: Digest;
}

function describe(out: RowWriter, id: number): void {
  out
    .text('\tFilm ')
    .integer(id)
    .text('\t')
    .integer(1900 + (id % 126))
    .endRow();
}

/** `count` of the numbers from 1 to `highest`, in a random order. */
function drawn(count: number, highest: number): Uint32Array {
  const random = seeded(2);
  const ids = Uint32Array.from({ length: highest }, (_, i) => i + 1);
  for (let i = 0; i < count; i++) {
    const other = between(random, i, highest - 1);
    [ids[i], ids[other]] = [ids[other] ?? 0, ids[i] ?? 0];
  }
  return ids.subarray(0, count);
}

function writeTitles(folder: string, ids: Uint32Array, large: string): void {
  const titles = new RowWriter(join(folder, 'titles.tsv'), 'tconst\ttitle\tyear');
  const listed = new Uint8Array(ids.reduce((a, b) => Math.max(a, b)) + 1);
  for (const id of ids) {
    describe(titles.id('tt', id), id);
    listed[id] = 1;
  }
  titles.close();

  const file = join(folder, 'joined.tsv');
  const joined = new RowWriter(file, `${RATINGS_HEADER}\ttitle\tyear`);
  forEachRow(large, (bytes, start, end) => {
    let id = 0;
    for (let at = start + 2; bytes[at] !== 9; at++) id = 10 * id + (bytes[at] ?? 0) - 48;
    if (listed[id]) describe(joined.bytes(bytes, start, end), id);
  });
  joined.close();
  writeFileSync(join(folder, 'joined.json'), JSON.stringify(digest([file])));
  rmSync(file);
}

async function pair(
  name: string,
  { rows: largeRows }: Ratings,
  share: number,
  largeIn: (folder: string) => string,
  prepare?: (file: string, ids: Uint32Array) => void,
): Promise<JoinData> {
  const smallRows = Math.ceil(largeRows * share);
  const folder = await dataset(
    `${name}-${smallRows}-for-${largeRows}`,
    ['joins.ts', 'ratings.ts', '../checks/digest.ts'],
    (output) => {
      const ids = drawn(smallRows, largeRows);
      prepare?.(largeIn(output), ids);
      writeTitles(output, ids, largeIn(output));
    },
  );
  return {
    large: largeIn(folder),
    largeRows,
    small: join(folder, 'titles.tsv'),
    smallRows,
    joined: readJson(join(folder, 'joined.json')),
  };
}

/** The ratings, and the titles of a share of them in a random order. */
export function someTitles(ratings: Ratings, share: number): Promise<JoinData> {
  return pair('titles', ratings, share, () => ratings.file);
}

/** The same titles, and as many ratings as before, each of one of those titles. */
export function allMatching(ratings: Ratings, share: number): Promise<JoinData> {
  const writeRatings = (file: string, ids: Uint32Array): void => {
    const random = seeded(6);
    const out = new RowWriter(file, RATINGS_HEADER);
    for (let row = 0; row < ratings.rows; row++) {
      const id = ids[between(random, 0, ids.length - 1)] ?? 0;
      writeRating(out, id, between(random, 10, 100), random());
    }
    out.close();
  };
  return pair('matching', ratings, share, (folder) => join(folder, 'ratings.tsv'), writeRatings);
}

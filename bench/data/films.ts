// Principals and ratings in IMDb's layout. Casts are mostly small and a few are large; careers
// follow Zipf's law, from some 300 credits down to one.
import { join } from 'node:path';
import { dataset, runSql } from './dataset';
import { between, seeded } from './random';
import { RATINGS_HEADER, writeRating } from './ratings';
import { RowWriter } from './writer';

const CREDITS_PER_PERSON = 4;
const BUSIEST_TO_IDLEST = 500;
const RATED_SHARE = 0.6;

/** A person's category is chosen by the last digit of their id, so nm0000102 is an actor. */
const CATEGORIES =
  'actor actress actor actress actor actress director writer producer composer'.split(' ');

export interface Films {
  rows: number;
  principals: string;
  ratings: string;
  /** The files that hold the right answers. */
  degrees: string;
  averages: string;
}

function generate(folder: string, rows: number): void {
  const random = seeded(3);
  const principals = new RowWriter(
    join(folder, 'principals.tsv'),
    'tconst\tordering\tnconst\tcategory\tjob\tcharacters',
  );
  const ratings = new RowWriter(join(folder, 'ratings.tsv'), RATINGS_HEADER);
  const offset = rows / CREDITS_PER_PERSON / BUSIEST_TO_IDLEST;
  for (let title = 1, row = 0; row < rows; title++) {
    const cast = random() < 0.01 ? between(random, 11, 60) : between(random, 1, 10);
    for (let ordering = 1; ordering <= cast && row < rows; ordering++, row++) {
      const person = 1 + Math.floor(offset * (BUSIEST_TO_IDLEST ** random() - 1));
      const category = CATEGORIES[person % CATEGORIES.length] ?? '';
      principals.id('tt', title).text('\t').integer(ordering).text('\t').id('nm', person);
      principals.text('\t').text(category).text('\t\\N\t');
      principals.text(category.startsWith('act') ? '["A Passer-by"]' : '\\N').endRow();
    }
    if (random() < RATED_SHARE) writeRating(ratings, title, between(random, 10, 100), random());
  }
  principals.close();
  ratings.close();
}

/** 2,000,000 principals at scale 1. */
export async function films(scale: number): Promise<Films> {
  const rows = Math.round(2e6 * scale);
  const folder = await dataset(
    `films-${rows}`,
    ['films.ts', 'films.sql', 'ratings.ts'],
    (output) => {
      generate(output, rows);
      return runSql('films.sql', output);
    },
  );
  const file = (name: string): string => join(folder, `${name}.tsv`);
  return {
    rows,
    principals: file('principals'),
    ratings: file('ratings'),
    degrees: file('degrees'),
    averages: file('averages'),
  };
}

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { Ratings } from '../data/ratings';
import type { Check } from '../harness/case';
import { installPython } from '../harness/install';
import { expect } from './expect';

/** The rows' number, and a checksum of their values and their order. */
const PROGRAM = `import duckdb, sys
duckdb.execute("SET enable_progress_bar = false")
print(duckdb.execute("""SELECT count(*), sum(hash(place, tconst, averageRating::DOUBLE, numVotes::BIGINT))
  FROM (SELECT row_number() OVER () AS place, * FROM query_table(?))""", sys.argv[1:]).fetchall())`;

/** Makes checks that a file of the run holds the ratings, as DuckDB reads both. */
export async function sameRatings(data: Ratings): Promise<(name: string) => Check> {
  const python = await installPython();
  const digestOf = (file: string): string =>
    execFileSync(python, ['-c', PROGRAM, `"${file}"`], {
      encoding: 'utf8',
      timeout: 600_000,
    }).trim();
  const expected = digestOf(data.file);
  return (name) =>
    ({ folder }) => {
      const found = digestOf(join(folder, name));
      expect(found === expected, `the rows and their checksum are ${found}, not ${expected}`);
      return {};
    };
}

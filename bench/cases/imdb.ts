import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Case } from '../harness/case';
import { installPython } from '../harness/install';
import { realDataFolder } from '../harness/paths';
import { execute } from '../harness/process';
import { race } from '../harness/race';
import { sum } from '../harness/statistics';
import { timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourChain, ourRibbon, P, polarsWithAbloom } from './common';

const file = join(realDataFolder, 'imdb-ratings/title.ratings.tsv.gz');

/** Titles per rounded rating, 1 to 10, counted by DuckDB. */
async function classSizesOf(path: string): Promise<number[]> {
  const sql = `SELECT count(*) FROM read_csv(?) GROUP BY floor(averageRating + 0.5) ORDER BY min(averageRating)`;
  const program =
    'import duckdb, sys; print([n for n, in duckdb.execute(sys.argv[1], sys.argv[2:]).fetchall()])';
  return JSON.parse(await execute([await installPython(), '-c', program, sql, path])) as number[];
}

export const imdb: Case = {
  name: 'imdb',
  title: "Count, build and test on IMDb's ratings",
  skip: () =>
    existsSync(file)
      ? undefined
      : 'set BLOOMSTREAM_DATA to a folder that holds imdb-ratings/title.ratings.tsv.gz',
  async run(context) {
    const classSizes = await classSizesOf(file);
    const data = { file, classSizes, rows: sum(classSizes) };
    const entries = await race(context, 7, [
      ourRibbon('bloomstream, ribbon', data),
      ourChain('bloomstream, classic', data),
      await polarsWithAbloom(data),
    ]);
    const [ribbon, classic, polars] = entries;
    return {
      workload: `IMDb's gzipped file of ${grouped(data.rows)} ratings, at p = ${P}.`,
      entries,
      targets: [
        timesAsFast("IMDb's ratings, ribbon, against polars with abloom", ribbon, polars, 2.5),
        timesAsFast("IMDb's ratings, classic, against polars with abloom", classic, polars, 1.5),
      ],
    };
  },
};

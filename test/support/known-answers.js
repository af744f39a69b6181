/** Real data with published or independently computed answers. None of it is in this repository. */
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { range, sizesOf, table, tally } from './data';
import { parseRows, ROOT, Sandbox } from './sandbox';

export const DATA = resolve(process.env.BLOOMSTREAM_DATA ?? join(ROOT, '../shared/data'));
export const data = (name) => [join(DATA, name)];

export function withData(title, define) {
  if (existsSync(join(DATA, 'imdb-ratings'))) return describe(title, define);
  process.stderr.write(`Skipping "${title}": set BLOOMSTREAM_DATA to the folder of real data.\n`);
  return describe.skip(title, define);
}

const IMDB_SIZES = [1385, 4445, 11555, 28298, 66025, 140402, 240344, 233585, 76194, 10737];

export function expectImdbRatings(result) {
  expect(result.classes.map(({ n, tp, fn }) => [n, tp, fn])).toEqual(
    IMDB_SIZES.map((n) => [n, n, 0]),
  );
  expect(Math.abs(result.fpr / 1e-4 - 1)).toBeLessThan(0.1);
}

const published = (name) =>
  readFileSync(data(`movies/expected/${name}.csv`)[0], 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(','));

async function expectQueries(box, folder, engine) {
  const query = async (...words) =>
    (await box.rows('query', ...words, '--data', folder, engine)).slice(1);
  const profits = (await query('profit')).map(([, year, profit]) => `${year} ${profit}`);
  expect(profits.sort()).toEqual(
    published('Q1')
      .map((row) => `${row.at(-2)} ${Number(row.at(-1))}`)
      .sort(),
  );
  expect(await query('votes --title', ['Caesar Must Die'])).toEqual([
    ['96821', 'Caesar Must Die', '20', '3.825'],
  ]);
  expect(await query('top-revenue')).toEqual(published('Q3'));
  const ends = (row) => [row[0], Number(row.at(-1))];
  expect((await query('most-popular')).map(ends)).toEqual(published('Q4').map(ends));
  expect((await query('yearly-revenue')).map(([year, mean]) => [year, Math.trunc(mean)])).toEqual(
    published('Q5').map(ends),
  );
}

/** Defines the tests for one engine, given as its flags. */
export function knownAnswers(engine) {
  const principals = data('imdb-popular/title.principals.tsv');

  test.concurrent.each([
    ['messy/biopics.csv', '--key title --class country', 761],
    ['messy/bom-movie.csv', '--class mov_lang', 28],
    ['messy/movies_metadata_small.csv', '--key id --rating vote_average', 5000],
    ['movielens/movies.csv', '--class genres', 9742],
    ['movielens/ratings.csv', '--key movieId --rating rating', 100836],
    ['imdb-head/title.basics.tsv', '--class titleType', 7470],
    ['imdb-head/name.basics.tsv', '--single', 4857],
    ['imdb-head/title.principals.tsv', '--class category', 8123],
    ['imdb-head/title.ratings.tsv', '', 531],
  ])('%s has its known rows', async (file, flags, rows) => {
    expect(await new Sandbox().json('count -o out', data(file), flags, engine)).toMatchObject({
      rows,
      rejected: 0,
    });
  });

  test.concurrent('Parquet has the classes of its TSV twin', async () => {
    const count = (file, flags) =>
      new Sandbox().json('count -o out', data(`imdb-popular/${file}`), flags);
    expect(sizesOf(await count('titles.parquet', engine))).toEqual(
      sizesOf(await count('title.ratings.tsv', '')),
    );
  });

  test.concurrent.each(['broadcast', 'repartition', 'bloom'])('%s joins', async (strategy) => {
    const join = (...words) =>
      new Sandbox().rows('join --reducers 3 --strategy', strategy, ...words, engine);
    expect(
      await join(data('employees/employeesR.csv'), data('employees/departmentsR.csv'), '--on 3=1'),
    ).toHaveLength(50);
    expect(await join(principals, data('imdb-ratings'), '--on tconst')).toHaveLength(55026 + 1);
  });

  test.concurrent.each([
    ['actor,actress', [1, 68, 1423, 5513, 2830, 886, 240, 62, 12, 9], 1361],
    ['all', [1, 185, 6233, 15480, 3735, 903, 132, 26, 60, 55], 829],
  ])(
    'degrees among %s',
    async (category, reached, unreached) => {
      const rows = await new Sandbox().rows(
        'degrees --depth all --category',
        category,
        principals,
        engine,
        { seconds: 1800 },
      );
      expect(tally(rows.slice(1).map(([, distance]) => distance))).toEqual({
        ...reached,
        '\\N': unreached,
      });
    },
    1_800_000,
  );

  test.concurrent('average ratings', async () => {
    const average = (flags) =>
      new Sandbox().rows(
        'average-rating',
        principals,
        data('imdb-popular/title.ratings.tsv'),
        flags,
        engine,
      );
    const actors = await average('');
    expect(actors).toHaveLength(12405 + 1);
    expect(actors).toContainEqual(['nm0000102', '21', '6.947619']);
    expect(await average('--category producer')).toHaveLength(3908 + 1);
  });

  test.concurrent.each(['csv', 'parquet'])('the five queries from %s', async (form) => {
    const box = new Sandbox();
    for (const file of ['movies/movies', 'movies/movie_genres', 'movielens/ratings']) {
      const [[source], name] = [data(`${file}.csv`), `${file.split('/')[1]}.${form}`];
      if (form === 'csv') symlinkSync(source, box.path(name));
      else await box.ok('convert', [source, name]);
    }
    await expectQueries(box, '.', engine);
  });
}

/**
 * Builds a ribbon set of IMDb's ratings at `set`, re-rates, adds and removes a thousand titles each, and
 * expects every title's answer to be right.
 */
export async function expectImdbUpdated(box, set, flags = '') {
  const [file] = data('imdb-ratings/title.ratings.tsv.gz');
  const rows = parseRows(gunzipSync(readFileSync(file)).toString()).slice(1);
  const classOf = new Map(
    rows.map(([key, rating]) => [key, `${Math.floor(Number(rating) + 0.5)}`]),
  );
  const changes = range(1000, (i) => [
    [rows[800 * i][0], `${(classOf.get(rows[800 * i][0]) % 10) + 1}`],
    [`tt9${900_000 + i}`, `${(i % 10) + 1}`],
  ]).flat();
  const removals = range(1000, (i) => rows[800 * i + 1][0]);
  for (const [key, name] of [...changes, ...removals.map((key) => [key, ''])])
    classOf.set(key, name);
  box.write('changes.tsv', table([['tconst', 'averageRating'], ...changes]));
  box.write('removals.txt', `${removals.join('\n')}\n`);
  await box.ok('build --format ribbon -o', [set, file], flags);
  const { added, changed, unchanged, removed } = await box.json(
    'update',
    [set],
    'changes.tsv --remove removals.txt',
    flags,
  );
  expect([added + changed + unchanged, removed]).toEqual([2000, 1000]);
  expect(added).toBeGreaterThan(990);
  const { stdout } = await box.ok('lookup', [set], { input: [...classOf.keys()].join('\n') });
  expect(stdout === table([...classOf])).toBe(true);
}

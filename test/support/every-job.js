/** One suite for every engine: each job must give exactly what the local engine gives. */
import { gzipSync } from 'node:zlib';
import { films, principals, range, ratings, table } from './data';
import { randomSides } from './joins';
import { awkwardLines, joined } from './repeats';
import { Sandbox, THOROUGH } from './sandbox';

const rated = ratings(6000);
const cast = principals({ people: 60, titles: 40, credits: 150, seed: 3 });
const awkward = range(900, (i) => [
  `"clé ${i}"`,
  ['"a,b"', '名', '../x', '"two\nlines"', ''][i % 5],
]);

const FILES = {
  // A bad row in each third, a stray byte, and no line end at the end.
  "it's $HOME/é 1.tsv": Buffer.concat([
    Buffer.from(rated.text.replace(/(tt000[135]000\t)[\d.]+/g, '$1n/a').replaceAll('\n', '\r\n')),
    Buffer.from('tt\xff\t5\t1\nclé\t7.5\t1'.replace('é', '\xc3\xa9'), 'latin1'),
  ]),
  'ratings.tsv': ratings(400, 2, 0).text,
  'awkward.csv.gz': gzipSync(table([['key', 'kind'], ...awkward], ',')),
  'principals.tsv': cast.text,
  'lines.txt': Buffer.from(joined(awkwardLines(3000, 1)), 'latin1'),
  'seen.txt': joined(range(100, (i) => `k${i}`)),
  ...randomSides(5, 300, 60).files,
  ...films().files('films'),
};

const JOBS = {
  'run on a messy file': ['run', ["it's $HOME"], '-p 0.01 --sample 0.5'],
  'exact filters of awkward classes': [
    'build awkward.csv.gz --key key --class kind -p 0.001 --exact --capacity 200',
  ],
  'blocked filters from Parquet': [
    'build ratings.parquet --format blocked --capacity 200 --strategy positions',
  ],
  'the classic strategy': ['build ratings.tsv --format guava --capacity 99 --strategy classic'],
  'a full join': ['join left.csv right.csv --on a --type full --strategy broadcast'],
  'a bloom join': ['join left.csv right.csv --on a,b --strategy bloom -p 0.9'],
  'an exact dedupe': ['dedupe lines.txt --exact --against seen.txt'],
  degrees: ['degrees principals.tsv --depth 1'],
  'query most-popular': ['query most-popular --data films'],
};

/** These are made of the same tasks as the ones above, and are left to BLOOMSTREAM_THOROUGH. */
const MORE_JOBS = {
  'a broadcast join': ['join left.csv right.csv --on a --type left --strategy broadcast'],
  'average-rating': ['average-rating principals.tsv ratings.tsv'],
  'the grouped strategy': ['build ratings.tsv --format mmh2 --capacity 99 --strategy grouped'],
  'a repartition join': ['join left.csv right.csv --on a --type anti --strategy repartition'],
  'a path': ['degrees principals.tsv --path nm0000007 --ship-keys 0'],
  'query profit': ['query profit --data films'],
  'query votes': ['query votes --data films --title', [films().movies[4][1]]],
  'query top-revenue': ['query top-revenue --data films'],
  'query yearly-revenue': ['query yearly-revenue --data films'],
};

/** Runs a command locally and with `flags`, and expects the same files and the same rejects. */
export async function expectSameAsLocal(box, command, flags) {
  await box.ok(...command, '-o local');
  const result = await box.ok(...command, '-o other', ...flags);
  expect(box.contents('other')).toEqual(box.contents('local'));
  return result;
}

/** `flagsFor` gives the engine's flags for a job's name. */
export function everyJob(flagsFor, env = {}) {
  test.concurrent.each(Object.entries({ ...JOBS, ...(THOROUGH && MORE_JOBS) }))(
    '%s',
    async (name, command) => {
      const box = new Sandbox(FILES, env);
      if (name.includes('Parquet')) await box.ok('convert ratings.tsv ratings.parquet');
      await expectSameAsLocal(box, command, [flagsFor(name)]);
      const results = Object.entries(box.contents('other')).filter(([file]) => file[0] !== '_');
      expect(results.flatMap(([, text]) => text.trim().split('\n')).length).toBeGreaterThan(1);
    },
  );
}

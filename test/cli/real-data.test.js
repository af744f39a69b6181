import { join } from 'node:path';
import { range } from '../support/data';
import {
  data,
  expectImdbRatings,
  expectImdbUpdated,
  knownAnswers,
  withData,
} from '../support/known-answers';
import { ROOT, Sandbox } from '../support/sandbox';

withData('real data, locally', () => {
  knownAnswers('');

  test("IMDb's ratings, on the engine and in bare pipes", async () => {
    const box = new Sandbox();
    expectImdbRatings(await box.json('run -o out', data('imdb-ratings')));
    await box.shell(
      `gzip -dc "$IN" | "$D/mappers/count.js" | sort | "$D/reducers/count.js" > counts.tsv
       gzip -dc "$IN" | "$D/mappers/build.js" --counts counts.tsv | sort | "$D/reducers/build.js" | cmp - out/filters.tsv`,
      { env: { D: join(ROOT, 'dist'), IN: data('imdb-ratings/title.ratings.tsv.gz')[0] } },
    );
  });

  test("IMDb's ratings are right after an update", () => expectImdbUpdated(new Sandbox(), 'set'));

  test("IMDb's ratings are exact at 11 bits a key or fewer", async () => {
    const { multipositive, classes, rows } = await new Sandbox().json(
      'run -o out --exact -p 0.01',
      data('imdb-ratings'),
    );
    expect([multipositive, ...classes.map(({ fp, fn }) => fp + fn)]).toEqual(range(11, () => 0));
    expect(classes.reduce((bits, { m }) => bits + m, 0) / rows).toBeLessThanOrEqual(11);
  });

  test.each([
    ['bloom_filter.xxhash.bin', 'string', ['hello', 'parquet', 'bloom', 'filter']],
    ['100_0_001_0_to_49_test.dump', 'int', range(50, String)],
    ['500_0_01_0_to_99_test.dump', 'int', range(100, String)],
  ])('%s holds its known keys, and no others', async (file, type, keys) => {
    const asked = [...keys, ...range(50, (i) => String(1000 + i))];
    const rows = await new Sandbox().rows(
      'lookup --key-type',
      type,
      data(`filters/${file}`),
      asked,
    );
    expect(rows.filter(([, found]) => found).map(([key]) => key)).toEqual(keys);
  });

  test("Hadoop's own filter opens", async () => {
    expect(
      (await new Sandbox().json('inspect', data('filters/hotlist.blm'))).filters,
    ).toMatchObject([{ format: 'hadoop', k: 6, m: 28 }]);
  });
});

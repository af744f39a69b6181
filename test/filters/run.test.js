import { join } from 'node:path';
import { classicSize, loadFilters } from '../../dist';
import { range, ratings, sizesOf, table } from '../support/data';
import { ROOT, Sandbox } from '../support/sandbox';

const rated = ratings(5000);
const sandbox = () => new Sandbox({ 'r.tsv': rated.text });

test('run reports what looking up each key, one by one, finds', async () => {
  const box = sandbox();
  const result = await box.json('run r.tsv -o out -p 0.05');
  const set = loadFilters(box.path('out'));
  const claims = rated.keys.map((key) => set.lookup(key));
  const scores = Object.entries(rated.sizes).map(([name, n]) => {
    const fp = claims.filter(
      (classes, i) => classes.includes(name) && rated.classes[i] !== name,
    ).length;
    return { class: name, n, tp: n, fp, tn: 5000 - n - fp, fn: 0, fpr: fp / (5000 - n) };
  });
  expect(result).toMatchObject({ rows: 5000, rejected: 0, classes: scores });
  expect(result.multipositive).toBe(claims.filter((classes) => classes.length > 1).length);
  expect(Math.abs(result.fpr / 0.05 - 1)).toBeLessThan(0.15);
  expect([box.list(), box.list(box.temp)]).toEqual([['out', 'r.tsv'], []]);
});

test('the same bytes come of any strategy, any number of tasks and any cut of the input', async () => {
  const small = ratings(600);
  const box = new Sandbox({
    'r.tsv': small.text,
    'parts/a': table(small.rows.slice(300)),
    'parts/b': table(small.rows.slice(0, 300)),
    'parts/_SUCCESS': '',
  });
  await box.ok('run r.tsv -o plain --mappers 1 --reducers 1');
  for (const flags of [
    'r.tsv --mappers 5 --reducers 3',
    'parts --strategy classic',
    'parts/a parts/b --strategy positions',
    'r.tsv --strategy grouped',
  ]) {
    await box.ok('run -o other --overwrite', flags);
    const [other, plain] = ['other', 'plain'].map((folder) => box.contents(folder));
    // The report names its input.
    if (flags.startsWith('parts'))
      for (const files of [other, plain])
        files['report.html'] = files['report.html'].replace(/<dl>.*/, '');
    expect(other).toEqual(plain);
  }
});

test('a filter of several pieces is the same built whole, by positions or grouped', async () => {
  const box = sandbox();
  const built = [];
  for (const strategy of ['in-mapper', 'positions', 'grouped']) {
    await box.ok(
      'build r.tsv --single --capacity 700000 --reducers 3 --strategy',
      strategy,
      '-o',
      strategy,
    );
    built.push(box.read(`${strategy}/filters.tsv`));
  }
  expect(built[0].split('\n')).toHaveLength(5);
  expect(new Set(built).size).toBe(1);
});

test('a filter too large for a mapper goes out as positions for each of its pieces', async () => {
  const box = sandbox();
  const env = { MAPPER: join(ROOT, 'dist/mappers/build.js') };
  const { stdout } = await box.shell('"$MAPPER" --single --capacity 261000000 < r.tsv', { env });
  const keys = new Set(
    stdout
      .split('\n')
      .filter((line) => line.split('\t').length === 2)
      .map((line) => line.split('\t')[0]),
  );
  expect(keys.size).toBe(Math.ceil(classicSize(261e6, 1e-4).m / 2 ** 22));
  expect(stdout.length).toBeLessThan(1e6);
});

test.each(['C', 'C.UTF-8', 'en_US.UTF-8', 'shuffled'])(
  'the bare pipes agree with the engine under a %s sort',
  async (locale) => {
    const box = sandbox();
    await box.ok('run r.tsv -o out -p 0.01');
    // Whatever a locale does to the order, it is one order among all possible.
    const sort = locale === 'shuffled' ? 'sort -R' : `LC_ALL=${locale} sort`;
    const halves = (mapper) =>
      `{ head -n 2000 r.tsv | ${mapper}; tail -n +2001 r.tsv | ${mapper}; } | ${sort}`;
    const { stdout, stderr } = await box.shell(
      `${halves('"$D/mappers/count.js"')} | "$D/reducers/count.js" > counts.tsv
     ${halves('"$D/mappers/build.js" --counts counts.tsv -p 0.01')} | "$D/reducers/build.js" > filters.tsv
     ${halves('"$D/mappers/test.js" --filters filters.tsv')} | "$D/reducers/test.js"`,
      { env: { D: join(ROOT, 'dist') } },
    );
    const { classes, multipositive } = JSON.parse(box.read('out/results.json'));
    expect([box.read('counts.tsv'), box.read('filters.tsv')]).toEqual([
      box.read('out/counts.tsv'),
      box.read('out/filters.tsv'),
    ]);
    expect(stdout).toContain(
      table(classes.map((each) => [each.class, each.tp, each.fp, each.tn, each.fn, each.fpr])),
    );
    expect(stdout).toContain(`multipositive\t${multipositive}\n`);
    expect(stderr).not.toContain('reporter');
  },
);

test('count, build and test are the steps of run, and the scripts run on their own', async () => {
  const box = sandbox();
  const whole = await box.json('run r.tsv -o run');
  const script = async (line) =>
    JSON.parse((await box.shell(`"$J"/${line} --json`, { env: { J: join(ROOT, 'jobs') } })).stdout);
  expect(sizesOf(await script('count.sh r.tsv -o counts'))).toEqual(rated.sizes);
  await script('build.sh r.tsv -o built');
  expect(await script('test.sh r.tsv --filters built -o tested')).toEqual(whole);
});

test('one false negative fails the job', async () => {
  const box = sandbox();
  await box.ok('build r.tsv -o filters');
  box.write('more.tsv', rated.text + 'tt9999999\t7.0\t1\n');
  expect(await box.refused(1, 'test more.tsv --filters filters -o out')).toMatch(
    /class "7" has 1 false negative/,
  );
  expect(box.list()).toEqual(['filters', 'more.tsv', 'r.tsv']);
});

test('a sample is a seeded share of the keys, whatever the splits', async () => {
  const box = sandbox();
  const sample = (flags) => box.json('run r.tsv -o out --overwrite -p 0.1 --sample 0.2', flags);
  const [one, again, other] = [
    await sample('--mappers 1'),
    await sample('--mappers 4'),
    await sample('--seed 1'),
  ];
  expect(again).toEqual(one);
  expect(other.classes).not.toEqual(one.classes);
  expect([one.rows, Math.abs(one.tested - 1000) < 100]).toEqual([5000, true]);
  expect(one.fprInterval[0] < 0.1 && one.fprInterval[1] > 0.09).toBe(true);
});

test('the demo has the class sizes of the study, and near its multipositives', async () => {
  const result = await new Sandbox().json('demo');
  expect(result.classes.map(({ n }) => n)).toEqual([
    2584, 6752, 18576, 45072, 103731, 223904, 377578, 349048, 112605, 16957,
  ]);
  expect(Math.abs(result.multipositive / result.rows - 0.0009)).toBeLessThan(0.0001);
});

test('an absurd classic strategy is refused with its estimate, and so is a filter past the limit', async () => {
  const box = sandbox();
  expect(await box.refused(1, 'build r.tsv -o out --strategy classic --capacity 9000000')).toMatch(
    /would write about \d+ GiB/,
  );
  expect(await box.refused(1, 'build r.tsv -o out --capacity 9000000000')).toMatch(
    /over the limit of 2.0 GiB/,
  );
});

test('keys that recur across classes are named as the cause of a high rate', async () => {
  const rows = range(3000, (i) => [`user${i % 1000}`, Math.floor(i / 1000)]);
  const { stdout } = await new Sandbox({ 'r.tsv': table(rows) }).ok('run r.tsv -o out');
  expect(stdout).toContain('keys recur across classes');
  expect((await sandbox().ok('run r.tsv -o out')).stdout).not.toContain('recur');
});

test.each([
  ['run r.tsv -o out -p 0', 'between 0 and 1'],
  ['run r.tsv -o out -p 1', 'between 0 and 1'],
  ['run r.tsv -o out -p soon', 'takes a number'],
  ['run r.tsv', 'output'],
  ['run -o out', 'needs INPUT'],
  ['run r.tsv -o out --mappers 0', '--mappers takes a whole number'],
  ['run r.tsv -o out --fast', 'unknown flag: --fast'],
  ['run r.tsv -o out --single --class 2', 'only one of'],
  ['run r.tsv -o out --key name', 'its columns are tconst, averageRating, numVotes'],
  ['run r.tsv -o out --exact --format guava', '--exact needs'],
  ['rnu', 'did you mean run'],
])('`%s` is a wrong command line', async (line, message) => {
  const box = sandbox();
  expect(await box.refused(2, line)).toContain(message);
  expect(box.list()).toEqual(['r.tsv']);
});

test.each(['classic', 'blocked', 'spark', 'guava', 'hadoop', 'mmh2'])(
  'a lone %s filter is measured on made-up keys, at the rate that real ones meet',
  async (format) => {
    const box = new Sandbox({ in: ratings(5000).text });
    const run = (seed) =>
      box.json(`run in --single -p 0.02 --format ${format} --seed ${seed} -o out --overwrite`);
    const [{ strangers, classes }, other] = [await run(0), await run(1)];
    const input = range(100_000, (i) => `other${i}\n`).join('');
    const real = (await box.ok('lookup out', { input })).stdout.match(/\tall/g).length / 100_000;
    expect(strangers.tested).toBe(100_000);
    expect(other.strangers.accepted).not.toBe(strangers.accepted);
    for (const rate of [strangers.fpr, classes[0].expectedFpr])
      expect(Math.abs(rate - real)).toBeLessThan(0.003);
  },
);

import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { loadRibbon } from '../../src';
import { Kernel } from '../../src/wasm/memory';
import { EntrySorter } from '../../src/filters/shuffle/entries';
import { ENTRY_BYTES } from '../../src/wasm/constants';
import { random, range, ratings, sizesOf, table, tally } from '../support/data';
import { readRibbon } from '../support/ribbon-reader';
import { ROOT, Sandbox } from '../support/sandbox';

const rated = ratings(150_000);
const GENRES = ['10%', 'a+b', 'b,c', 'drama', 'war', 'é名'];
const { below } = random(5);
const genresOf = new Map(
  range(20_000, (i) => [`film ${i}`, GENRES.filter((_, j) => j === i % 6 || below(3) === 0)]),
);
const pairs = [...genresOf].flatMap(([key, genres]) => genres.map((genre) => [key, genre]));
const keyed = (rows) => table([['key', 'kind'], ...rows]);

const box = new Sandbox({
  'r.tsv': rated.text,
  'genres.tsv': keyed([...pairs, ...pairs.slice(0, 5000)]),
  'one.tsv': keyed([['only', 'x']]),
});
const build = (input, output, flags = '') =>
  box.json(`run ${input} --format ribbon -o ${output} ${flags}`);
const answers = (folder, keys) => loadRibbon(box.path(folder)).lookupMany(keys);
const NON_MEMBERS = range(200_000, (i) => `stranger ${i}`);
/** The most successes to expect of trials at a rate, five deviations out. */
const ceiling = (trials, rate) => trials * rate + 5 * Math.sqrt(trials * rate * (1 - rate));

let open;
beforeAll(async () => {
  [open] = await Promise.all([
    build('r.tsv', 'open', '-p 0.01'),
    build('r.tsv', 'closed', '--closed'),
  ]);
});

test.each(['open', 'closed'])('in the %s set, each key gets just its class', (folder) => {
  expect(answers(folder, rated.keys).join(' ')).toBe(rated.classes.join(' '));
  const some = [...rated.keys.slice(0, 1500), ...NON_MEMBERS.slice(0, 1500)];
  expect(some.map(readRibbon(box.path(folder)).lookup)).toEqual(answers(folder, some));
});

test('one step counts the classes, and tells the rate that strangers really meet', () => {
  expect(sizesOf(open)).toEqual(rated.sizes);
  expect(open).toMatchObject({ rows: 150_000, keys: 150_000, multipositive: 0, closed: false });
  const accepted = answers('open', NON_MEMBERS).filter((classes) => classes.length > 0).length;
  const { tested, fpr } = open.strangers;
  expect(open.strangers.accepted / tested / (accepted / NON_MEMBERS.length)).toBeCloseTo(1, 1);
  expect(fpr).toBeGreaterThan(2 ** -7);
  expect(fpr).toBeLessThan(0.01);
  expect(box.read('closed/shards.ribbon').length).toBeLessThan(open.bytes * 0.6);
});

test.each(['-p 0.5', '-p 0.01', '-p 1e-5', '-p 1e-15', '--closed'])(
  'with %s, keys in many classes get them all, repeats count once, and no class passes p',
  async (flag) => {
    const folder = `genres${flag.replace(' ', '')}`;
    const result = await build('genres.tsv', folder, `--class kind ${flag}`);
    const [keys, genres] = [[...genresOf.keys()], [...genresOf.values()]];
    const sharedKeys = genres.filter(({ length }) => length > 1).length;
    expect(result).toMatchObject({ rows: pairs.length + 5000, keys: 20_000, sharedKeys });
    expect(answers(folder, keys)).toEqual(genres);
    expect(keys.slice(0, 300).map(readRibbon(box.path(folder)).lookup)).toEqual(
      genres.slice(0, 300),
    );
    if (result.closed) return;
    const most = Math.max(0, ...Object.values(tally(answers(folder, NON_MEMBERS).flat())));
    expect(most).toBeLessThanOrEqual(ceiling(NON_MEMBERS.length, result.p));
  },
);

test('one key makes a set', async () => {
  await build('one.tsv', 'one', '--class kind -p 0.001');
  const asked = await box.rows('lookup one', {
    input: table([['only'], ...NON_MEMBERS.map((key) => [key])]),
  });
  expect(asked[0]).toEqual(['only', 'x']);
  expect(asked.filter(([, classes]) => classes).length).toBeLessThan(ceiling(200_000, 0.001));
});

test('100,000 classes are taken, with one key in all of them, and one more is refused', async () => {
  const names = range(100_000, (i) => `c${String(i).padStart(5, '0')}`);
  const rows = names.flatMap((name) => [`k${name}`, 'everywhere'].map((key) => [key, name]));
  box.write('many.tsv', keyed(rows));
  box.write('more.tsv', keyed([...rows, ['k', 'one more']]));
  await box.ok('build many.tsv --class kind --format ribbon -o many');
  const found = answers('many', ['everywhere', ...names.map((name) => `k${name}`)]);
  expect(found.join(' ')).toBe([names, ...names].join(' '));
  expect(await box.refused(1, 'build more.tsv --class kind --format ribbon -o more')).toContain(
    'limit of 100,000',
  );
});

test('a partition that is too large for a shard is halved', async () => {
  const names = range(70_000, (i) => `c${i}`);
  const { shards } = JSON.parse(box.read('open/ribbon.json'));
  // These two keys share a partition, and have too many entries for one shard.
  const ask = readRibbon(box.path('open'));
  const keys = [
    'a',
    range(2000, (i) => `b${i}`).find((key) => ask.shardOf(key) === ask.shardOf('a')),
  ];
  box.write(
    'halved.tsv',
    keyed(keys.flatMap((key, i) => names.slice(i).map((name) => [key, name]))),
  );
  await box.ok('build halved.tsv --class kind --format ribbon -o halved');
  expect(JSON.parse(box.read('halved/ribbon.json')).shards.length).toBeGreaterThan(shards.length);
  expect(answers('halved', keys).map(({ length }) => length)).toEqual([70_000, 69_999]);
  expect(keys.map(readRibbon(box.path('halved')).lookup).map(({ length }) => length)).toEqual([
    70_000, 69_999,
  ]);
});

test('the shards are the same bytes for any tasks and order of rows, and in a bare pipe', async () => {
  const [header, ...lines] = rated.text.split(/(?<=\n)/);
  box.write('reversed.tsv', header + lines.reverse().join(''));
  await build('reversed.tsv', 'again', '-p 0.01 --mappers 5 --reducers 3 --seed 9');
  await box.shell(
    `"$D/mappers/build.js" --format ribbon -p 0.01 < r.tsv | sort | "$D/reducers/build.js" > piped
     mkdir bare; grep -av '^\\\\#' piped | LC_ALL=C sort > bare/shards.ribbon`,
    { env: { D: join(ROOT, 'dist') } },
  );
  const shards = ['open', 'again', 'bare'].map((folder) => box.contents(folder)['shards.ribbon']);
  expect(new Set(shards).size).toBe(1);
  expect(answers('piped', rated.keys.slice(0, 999)).flat()).toEqual(rated.classes.slice(0, 999));
});

test('test, filter, inspect, sweep and demo take the format', async () => {
  const others = ratings(3000, 2, 900_000);
  const mixed = [...rated.rows.slice(0, 3000), ...others.rows];
  box.write('mixed.tsv', table([['tconst', 'averageRating', 'numVotes'], ...mixed]));
  const claims = answers(
    'open',
    mixed.map(([key]) => key),
  );

  const tested = await box.json('test r.tsv --filters open -o tested');
  expect(tested.classes.map(({ tp, fp, fn }) => [tp, fp, fn])).toEqual(
    open.classes.map(({ n }) => [n, 0, 0]),
  );
  expect(await box.refused(1, 'test mixed.tsv --filters open -o missed')).toMatch(/false negative/);

  const passed = async (flags) =>
    (await box.rows(`filter open mixed.tsv ${flags}`)).slice(1).map(([key]) => key);
  const those = (holds) => mixed.filter((_, i) => holds(claims[i])).map(([key]) => key);
  expect(await passed('--only 7')).toEqual(those((classes) => classes.includes('7')));
  expect(await passed('--invert')).toEqual(those((classes) => classes.length === 0));

  expect(await box.json('inspect open')).toMatchObject({ keys: 150_000, shards: 128, p: 0.01 });
  for (const line of ['inspect closed', 'lookup closed x']) {
    const { stdout, stderr } = await box.ok(line);
    expect(stdout + stderr).toContain('refuses no stranger');
  }
  expect((await box.ok('sweep mixed.tsv --format ribbon,classic -p 0.1 -o swept')).stdout).toMatch(
    /ribbon +0\.0[56]/,
  );
  const demo = await box.json('demo');
  expect(demo.ribbon).toMatchObject({ keys: demo.rows, multipositive: 0 });
  expect(demo.ribbon.bytes).toBeLessThan(demo.bytes * 0.8);
});

test.each([
  [2, 'merge open open -o x', 'cannot be merged'],
  [2, 'build r.tsv --format ribbon --capacity 9 -o x', 'each shard is sized'],
  [2, 'build r.tsv --format ribbon --exact -o x', '--exact does not apply'],
  [2, 'build r.tsv --format ribbon --closed -p 0.1 -o x', '-p does not apply'],
  [2, 'build r.tsv --closed -o x', 'needs --format ribbon'],
  [1, 'filter closed r.tsv', 'closed set cannot filter'],
  [2, 'lookup open 1 --key-type long', 'keys of type string'],
])('exit %i: %s', async (code, line, reason) => {
  expect(await box.refused(code, line)).toContain(reason);
});

describe('a harmed set is an error, never an answer', () => {
  const linesOf = (folder) => box.contents(folder)['shards.ribbon'].split(/(?<=\n)/);
  const harm = (folder, change) => {
    rmSync(box.path('harmed'), { recursive: true, force: true });
    cpSync(box.path(folder), box.path('harmed'), { recursive: true });
    box.write('harmed/shards.ribbon', Buffer.from(change(linesOf(folder)).join(''), 'latin1'));
    return () => answers('harmed', NON_MEMBERS.slice(0, 5000));
  };
  beforeAll(async () => {
    box.write('other.tsv', keyed([['only', 'y']]));
    await Promise.all(
      ['one', 'other'].map((name) => build(`${name}.tsv`, `${name}-set`, '--class kind')),
    );
  });

  test('a changed byte spoils its own shard alone', async () => {
    const flipped = (line) =>
      line.slice(0, 500) + (line[500] === 'x' ? 'y' : 'x') + line.slice(501);
    expect(harm('open', (lines) => lines.with(5, flipped(lines[5])))).toThrow(
      /shard af: its checksum/,
    );
    const { shardOf } = readRibbon(box.path('open'));
    const [spoilt, sound] = [true, false].map((is) =>
      rated.keys.findIndex((key) => (shardOf(key) === 'af') === is),
    );
    expect(await box.rows('lookup harmed', rated.keys[sound])).toEqual([
      [rated.keys[sound], rated.classes[sound]],
    ]);
    for (const line of [
      `lookup harmed ${rated.keys[spoilt]}`,
      'inspect harmed',
      'test r.tsv --filters harmed -o x',
      'filter harmed r.tsv',
    ])
      expect(await box.refused(1, line)).toContain('checksum');
  });

  test('a missing, swapped or foreign shard is noticed', () => {
    expect(harm('open', (lines) => lines.slice(1))).toThrow('cut short');
    expect(harm('one-set', ([a, b, ...rest]) => [b, a, ...rest])).toThrow('stands in its place');
    expect(harm('one-set', (lines) => lines.with(0, linesOf('other-set')[0]))).toThrow(
      'another build',
    );
    for (const name of ['ribbon.json', 'shards.ribbon']) {
      const ask = harm('one-set', (lines) => lines);
      rmSync(box.path(`harmed/${name}`));
      expect(ask).toThrow(`${name} is missing`);
    }
  });
});

test('entries beyond what is held are cut by their hashes, and come back sorted and added up', () => {
  const next = random(3);
  const word = () => next.below(2 ** 32);
  const distinct = range(40_000, () => [word(), word(), next.below(2 ** 24), next.below(3)]);
  const entries = range(150_000, () => distinct[next.below(distinct.length)]);
  const fills = range(10, (part) => (room) => {
    entries.slice(15_000 * part, 15_000 * (part + 1)).forEach((words, i) => {
      words.forEach((value, j) => room.writeUInt32LE(value, ENTRY_BYTES * i + 4 * j));
      room.writeDoubleLE(1, ENTRY_BYTES * i + 16);
    });
    return 15_000;
  });
  const sorter = new EntrySorter(new Kernel(EntrySorter.footprint(1000)), 1000);
  const [found, prefixes] = [[], []];
  for (const run of sorter.runs(fills)) {
    prefixes.push(run.prefix);
    for (let i = 0; i < run.count; i++)
      found.push([run.words.slice(6 * i, 6 * i + 4).join(), run.rowsAt(i)]);
  }
  expect(prefixes).toEqual(range(256, (i) => i.toString(2).padStart(8, '0')));
  const inOrder = entries.toSorted((a, b) => a[1] - b[1] || a[0] - b[0]);
  expect(found).toEqual(Object.entries(tally(inOrder.map((words) => words.join()))));
});

import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { transformSync } from 'esbuild';
import * as main from '../../src';
import { FORMAT_NAMES } from '../../src/sets/formats/format';
import { range, ratings } from '../support/data';
import { ROOT, Sandbox } from '../support/sandbox';

const bundle = readFileSync(join(ROOT, 'dist/core.mjs'), 'utf8');
/** The built entry, where there is nothing of Node. */
const core = runInNewContext(
  `${transformSync(bundle, { format: 'iife', globalName: 'core' }).code}; core`,
  { TextEncoder, TextDecoder, URL },
);
const same = (a, b) => expect(Buffer.from(a).equals(Buffer.from(b))).toBe(true);
const plain = (value) => JSON.parse(JSON.stringify(value));

const ODD = [
  ' padded ',
  'cle\u0301',
  '名'.repeat(99),
  'é\u07ff\u0800名',
  '😀',
  '\ud800',
  '',
  7,
  8n,
  Uint8Array.of(255, 0),
];
const KEYS = [...range(5000, (i) => `Key${i}`), ...ODD, 'long'.repeat(300_000), ...range(5000)];
const NON_MEMBERS = range(5000, (i) => `other ${i}`);

test('the entry is small, and names nothing of Node', () => {
  expect(gzipSync(bundle).length).toBeLessThan(40_000);
  expect(bundle).not.toMatch(/\b(?:Buffer|process|require|import)\b|node:/);
});

test('without WebAssembly, what works for 3 keys works for 300, and the rest says why not', () => {
  const { BloomFilter, BloomstreamError, FilterSet, GrowingFilter } = runInNewContext(
    `${transformSync(bundle, { format: 'iife', globalName: 'core' }).code}; core`,
    { TextEncoder, TextDecoder, URL },
    { contextCodeGeneration: { wasm: false } },
  );
  const [filter, keys] = [BloomFilter.create({ capacity: 300, fpp: 1e-9 }), KEYS.slice(0, 300)];
  filter.addMany(keys);
  expect(plain(filter.mightContainMany([...keys, 'other']))).toEqual([
    ...keys.map(() => true),
    false,
  ]);
  expect(new FilterSet([['a', filter]]).lookupMany(keys).join('')).toBe('a'.repeat(300));
  expect(() => GrowingFilter.create().add('x')).toThrow(BloomstreamError);
  expect(() => BloomFilter.create({ capacity: 1, format: 'guava' }).add('x')).toThrow(
    'needs WebAssembly',
  );
});

test('both entries have the same classes, by import and by require', async () => {
  const box = new Sandbox({
    'use.mjs': `import * as main from 'bloomstream';
      import * as core from 'bloomstream/core';
      import { createRequire } from 'node:module';
      const require = createRequire(import.meta.url);
      const entries = [core, require('bloomstream'), require('bloomstream/core')];
      const classes = Object.keys(core).filter((name) => /^[A-Z]/.test(name));
      console.log(classes.filter((name) => entries.every((entry) => entry[name] === main[name])).join());
      try { main.loadFilters('use.mjs'); } catch (error) { console.log(error instanceof core.BloomstreamError); }`,
    'node_modules/.keep': '',
  });
  symlinkSync(ROOT, box.path('node_modules/bloomstream'));
  expect((await box.shell('node use.mjs')).stdout).toBe(
    'BloomFilter,BloomstreamError,FilterSet,GrowingFilter,RemoteRibbon,RibbonSet\ntrue\n',
  );
});

test.each(FORMAT_NAMES)('many keys at once make the %s file that one at a time makes', (format) => {
  const options = { capacity: KEYS.length, fpp: 0.05, format };
  const [single, many] = [main, core].map(({ BloomFilter }) => BloomFilter.create(options));
  KEYS.forEach((key) => single.add(key));
  many.addMany(KEYS.values());
  const path = new Sandbox().path('filter');
  main.saveFilter(path, single);
  same(many.toBytes(), readFileSync(path));
  same(single.toBytes(), readFileSync(path));

  const read = core.BloomFilter.fromBytes(new Uint8Array(readFileSync(path)).buffer);
  const asked = [...KEYS, ...NON_MEMBERS];
  const answers = asked.map((key) => single.mightContain(key));
  expect(answers.indexOf(false)).toBeGreaterThanOrEqual(KEYS.length);
  expect(plain(read.mightContainMany(asked))).toEqual(answers);
  expect(asked.map((key) => read.mightContain(key))).toEqual(answers);
});

test.each([
  ['int', '-7'],
  ['long', 2n ** 60n],
  ['uuid', '123e4567-E89B-12d3-a456-426614174000'],
  ['bytes', '0xC0ffee'],
])('%s keys are hashed alike, and addMany stops at one that is not', (keyType, key) => {
  const [one, many] = [main, core].map(({ BloomFilter }) =>
    BloomFilter.create({ capacity: 9, keyType }),
  );
  range(300, () => one.add(key));
  expect(() => many.addMany([...range(300, () => key), 'no', 'never'])).toThrow('"no" is not');
  same(many.toBytes(), one.toBytes());
});

test('addIfAbsent tells new keys, and counts only them', () => {
  const filter = core.BloomFilter.create({ capacity: 9 });
  expect([...['a', 'b', ' a'].map((key) => filter.addIfAbsent(key)), filter.n]).toEqual([
    true,
    true,
    false,
    2,
  ]);
});

test.each(['exact', 'spark'])(
  'the stored %s set is bytes, and answers many keys as it does one',
  (name) => {
    const loaded = main.loadFilters(join(ROOT, 'test/fixtures/stored/v1', name));
    const set = core.FilterSet.fromBytes(loaded.toBytes());
    const keys = ['tt0', ' clé 1', ...NON_MEMBERS];
    expect(plain(set.lookupMany(keys))).toEqual(keys.map((key) => loaded.lookup(key)));
    expect(plain(set.lookupMany(keys.slice(0, 2)))).toEqual([['a'], ['b,c']]);
    same(set.toBytes(), loaded.toBytes());
  },
);

test('a filter in two sets is one filter, whichever was asked last', () => {
  const filter = core.BloomFilter.create({ capacity: 9 });
  const sets = ['a', 'b'].map((name) => new core.FilterSet([[name, filter]]));
  sets.forEach((set) => set.lookupMany(NON_MEMBERS));
  filter.add(NON_MEMBERS[0]);
  expect(plain(sets.map((set) => set.lookupMany(NON_MEMBERS)[0]))).toEqual([['a'], ['b']]);
});

describe('a growing filter', () => {
  test.each([0.5, 0.01, 1e-4, 1e-15])('grows from one key, and stays under %d', (fpp) => {
    const filter = core.GrowingFilter.create({ fpp, capacity: 1 });
    const [keys, others] = ['k', 'x'].map((start) => range(300_000, (i) => start + i));
    const fresh = filter.addManyIfAbsent(keys).filter(Boolean).length;
    expect(fresh).toBe(filter.n);
    expect(1 - fresh / keys.length).toBeLessThan(fpp);
    const again = core.GrowingFilter.fromBytes(filter.toBytes());
    expect(again.mightContainMany(keys).every(Boolean)).toBe(true);
    const passed = again.mightContainMany(others).filter(Boolean).length;
    expect(passed).toBeLessThanOrEqual(others.length * fpp + 3 * Math.sqrt(others.length * fpp));
  });

  test('calls the same keys new, one at a time or many at once', () => {
    const keys = [...KEYS.flatMap((key) => [key, key]), 'KEY1'];
    const [one, many] = [main, core].map(({ GrowingFilter }) =>
      GrowingFilter.create({ fpp: 0.2, capacity: 50, ignoreCase: true }),
    );
    const answers = keys.map((key) => one.addIfAbsent(key));
    expect(plain(many.addManyIfAbsent(keys))).toEqual(answers);
    expect([answers[0], answers.at(-1), answers.some((isNew, i) => isNew && i % 2)]).toEqual([
      true,
      false,
      false,
    ]);
    same(many.toBytes(), one.toBytes());
  });
});

describe('a ribbon set', () => {
  const rated = ratings(3000);
  const box = new Sandbox({ 'r.tsv': rated.text });
  const file = (name) => readFileSync(box.path(`set/${name}`));
  beforeAll(() => box.ok('build r.tsv --format ribbon -o set'));

  test('is its two files as bytes', () => {
    const bytes = Buffer.concat([file('ribbon.json'), file('shards.ribbon')]);
    const set = core.RibbonSet.fromBytes(bytes);
    expect(plain(set.lookupMany(rated.keys)).flat()).toEqual(rated.classes);
    same(main.loadRibbon(box.path('set')).toBytes(), bytes);
  });

  test('is asked through ranges, each shard once, and again after a failure', async () => {
    const reads = [];
    let failing = true;
    const set = await core.RemoteRibbon.open(async (name, part) => {
      if (part && failing) throw new Error('offline');
      if (part) reads.push(part.start);
      return file(name).subarray(part?.start, part?.end);
    });
    const [key] = rated.keys;
    await expect(set.lookup(key)).rejects.toThrow('offline');
    failing = false;
    expect(plain(await Promise.all([set.lookup(key), set.lookup(key)]))).toEqual(
      range(2, () => [rated.classes[0]]),
    );
    expect(reads).toHaveLength(1);
    expect(plain(await set.lookupMany(rated.keys)).flat()).toEqual(rated.classes);
    expect([reads.length, new Set(reads).size]).toEqual([128, 128]);
  });
});

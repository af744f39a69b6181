import { once } from 'node:events';
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { BloomFilter, loadFilter, saveFilter } from '../../src';
import { emptySketch, estimateKeys, Sketches, uniteSketch } from '../../src/filters/tasks/sketch';
import { random, range, sizesOf, table } from '../support/data';
import { CLI, parseRows, Sandbox } from '../support/sandbox';

const classesOf = async (box, set, ...keys) =>
  (await box.rows('lookup', set, ['--', ...keys])).map(([, classes]) => classes);

test.each(['--format classic --strategy grouped --exact', '--format ribbon'])(
  'lines are keys byte for byte, and the set remembers it: %s',
  async (flags) => {
    const list = Buffer.from('id,name\n pad \nse\xf1or\n\\N\n"open\n-5\nCafe\xcc\x81\n', 'latin1');
    const box = new Sandbox({
      list,
      asked: Buffer.concat([list, Buffer.from('pad\nCafé\n\nSE\xf1OR\n')]),
    });
    expect(sizesOf(await box.json('run list --lines -p 1e-9 -o out', flags))).toEqual({ all: 7 });
    await box.shell(
      `node '${CLI}' lookup out < asked > answers; node '${CLI}' filter out asked > kept`,
    );
    expect(parseRows(box.read('answers')).map(([, classes]) => classes)).toEqual([
      ...Array(7).fill('all'),
      '',
      '',
      '',
      '',
    ]);
    expect(readFileSync(box.path('kept'))).toEqual(list);
    expect(await classesOf(box, 'out', '-5', ' pad ', '5')).toEqual(['all', 'all', '']);
  },
);

test.each(['classic', 'guava', 'ribbon'])(
  'a %s set that ignores case needs no flag to be asked',
  async (format) => {
    const box = new Sandbox({
      'r.csv': 'id,kind\nABC,x\nStraße,y\nΟΔΟΣ,z\n',
      'ask.csv': 'n;who\n1;abc\n2;"STRASSE"\n3;\n4;οδοσ\n5;abd\n',
    });
    await box.ok(`run r.csv --class kind --ignore-case -p 1e-9 --format ${format} -o out`);
    expect(await box.rows('lookup out --input ask.csv --key who')).toEqual([
      ['abc', 'x'],
      ['STRASSE', 'y'],
      ['', ''],
      ['οδοσ', 'z'],
      ['abd', ''],
    ]);
    expect((await box.ok('lookup out', { input: 'aBc\n' })).stdout).toBe('aBc\tx\n');
  },
);

test("another system's keys are hashed as written, both ways", async () => {
  const keys = ['pad ', '\u00a0lead', 'Cafe\u0301', 'plain'];
  const box = new Sandbox({ 'r.tsv': table([['id', 'n'], ...keys.map((key) => [key, 1])]) });
  await box.ok('build r.tsv --single --format spark -p 1e-9 -o out');
  const ours = loadFilter(box.path('out/filters/all.spark'));
  expect(keys.filter((key) => ours.mightContain(Buffer.from(key)))).toEqual(keys);

  // As an earlier release stored them, and as the other system does.
  for (const spell of [(key) => key.trim().normalize(), (key) => key]) {
    const theirs = BloomFilter.create({ capacity: 99, format: 'spark' });
    keys.forEach((key) => theirs.add(Buffer.from(spell(key))));
    saveFilter(box.path('all.spark'), theirs);
    expect((await box.ok('filter all.spark r.tsv')).stdout).toBe(box.read('r.tsv'));
    expect(
      (await box.json('test r.tsv --single --filters all.spark -o scores --overwrite')).classes[0]
        .tp,
    ).toBe(4);
    expect(
      (await box.rows('lookup all.spark', { input: keys.join('\n') })).map(([, found]) => found),
    ).toEqual(Array(4).fill('all'));
  }
});

test('typed keys are their bytes, however they are written', () => {
  const filter = (keyType) => BloomFilter.create({ capacity: 99, format: 'blocked', keyType });
  const [uuids, bytes, longs] = ['uuid', 'bytes', 'long'].map(filter);
  uuids.add('00112233-4455-6677-8899-AABBCCDDEEFF');
  bytes.add('0x00ff');
  longs.add('22.0');
  expect([
    uuids.mightContain(Uint8Array.from(range(16, (i) => 17 * i))),
    bytes.mightContain(Uint8Array.of(0, 255)),
    longs.mightContain(22),
  ]).toEqual([true, true, true]);
  expect(() => uuids.add('0011')).toThrow('not a UUID');
  expect(() => bytes.add('abc')).toThrow('not bytes in hex');
  expect(() => longs.add('9007199254740993.0')).toThrow('not a 64-bit integer');
});

test('a typed column that would be hashed as text draws a warning', async () => {
  const box = new Sandbox({ 'r.tsv': 'id\tn\n5000000000\t1\n' });
  await box.ok('convert r.tsv r.parquet');
  expect((await box.ok('build r.parquet --single --format guava -o a')).stderr).toContain(
    '--key-type long',
  );
  expect((await box.ok('build r.parquet --single -o b')).stderr).not.toContain('--key-type');
});

describe('repeated keys', () => {
  const log = table(range(6000, (i) => [`user${i % 300}`, i % 2]));

  test('draw a warning, and size the filters under --distinct', async () => {
    const box = new Sandbox({ log });
    expect((await box.ok('build log -o rows')).stderr).toMatch(
      /about \d{3} distinct keys.* --distinct/,
    );
    const { stdout, stderr } = await box.ok('run log --distinct --json -o keys');
    expect(stderr).not.toContain('warning');
    for (const { n, m } of JSON.parse(stdout).classes)
      expect([n, m > 150 * 19.1, m < 150 * 22]).toEqual([3000, true, true]);
    await box.ok('run log --distinct --mappers 5 --strategy per-row -o again');
    expect(box.contents('again')).toEqual(box.contents('keys'));
  });

  test('are not said to recur across classes when they do not', async () => {
    const box = new Sandbox({ built: table(range(400, (i) => [`k${i}`, i % 2])) });
    await box.ok('build built -p 0.05 -o set');
    const answers = await box.rows('lookup set', { input: table(range(400, (i) => [`k${i}`])) });
    const unlucky = answers.findIndex(([, classes]) => classes === '0,1');
    box.write('more', box.read('built') + `k${unlucky}\t${unlucky % 2}\n`.repeat(500));
    const { remark } = await box.json('test more --filters set -o scores');
    expect(remark).toMatch(/a key on many rows counts for each/);
    expect(remark).not.toContain('recur');
  });

  test.each([1, 7, 300, 9000, 400_000])(
    'are estimated within five standard errors, of %i',
    (keys) => {
      const { below } = random(keys);
      const sketches = new Sketches();
      const hashes = Uint32Array.from(range(2 * keys, () => below(2 ** 32)));
      for (const shift of [0, 1])
        sketches.add(hashes, Uint32Array.from(range(keys, (i) => (i + shift) % 3)), 3);
      const union = range(3, (id) => sketches.of(id)).reduce(uniteSketch, emptySketch());
      expect(Math.abs(estimateKeys(union) / keys - 1)).toBeLessThan(0.08);
    },
  );
});

test.each([
  [
    'filter set -',
    'a.example\nno.example\n',
    'a.example\n',
    'no.example\nb.example\n',
    'b.example\n',
  ],
  ['lookup set', 'a.example\n', 'a.example\tall\n', 'no\n', 'no\t\n'],
])('%s answers before its input ends', async (command, first, early, rest, late) => {
  const box = new Sandbox({ list: 'a.example\nb.example\n' });
  await box.ok('build list --single -o set');
  const child = spawn(process.execPath, [CLI, ...command.split(' ')], {
    cwd: box.folder,
    timeout: 120_000,
  });
  const heard = async () =>
    String(await once(child.stdout, 'data', { signal: AbortSignal.timeout(120_000) }));
  child.stdin.write(first);
  expect(await heard()).toBe(early);
  child.stdin.end(rest);
  expect(await heard()).toBe(late);
});

test('lookup echoes keys of any script as they came, and finds their normal forms', async () => {
  const members = ['Zoë Ng', '語', 'plain'];
  const box = new Sandbox({ t: `key\n${members.join('\n')}\n` });
  await box.ok('build t --key key --single -p 1e-9 -o set');
  const asked = [...members, ' 語', 'Zoe\u0308 Ng', 'Zoë'];
  expect(await box.rows('lookup set', { input: `${asked.join('\n')}\n` })).toEqual(
    asked.map((key) => [key, key === 'Zoë' ? '' : 'all']),
  );
});

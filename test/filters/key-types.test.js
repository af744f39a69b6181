/** A key is the same key in every spelling of its type, and in every release. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { BloomFilter } from '../../src/sets/bloom/filter';
import { canonicalKey } from '../../src/table/canonical';
import { random, range } from '../support/data';
import { ROOT, Sandbox } from '../support/sandbox';

const lines = (rows) => rows.map((row) => `${row}\n`).join('');
/** Sets of each column of `table.parquet`, as releases 0.1.0 and 0.2.0 built them, and with key types. */
const FIXTURES = join(ROOT, 'test/fixtures/spellings');
const TABLE = join(FIXTURES, 'table.parquet');

test.each([
  ['number', '2', ['2.0', '2e0', '+02', '20e-1', '2.']],
  ['number', '0', ['-0', '-0.0', '.0']],
  ['number', '-0.00012', ['-1.2E-4']],
  ['number', '100000000000000000000001', ['1.00000000000000000000001e23']],
  ['number', '-Infinity', ['-inf']],
  [
    'timestamp',
    '2024-03-01T00:00:00.000Z',
    [
      '2024-03-01',
      '2024-03-01 00:00',
      '2024-02-29T19:00:00-05:00',
      '2024-03-01 05:30:00.0+0530',
      '2024-02-29 24:00:00 UTC',
    ],
  ],
  ['timestamp', '1969-12-31T23:59:59.000001Z', ['1969-12-31 23:59:59.000001000+00']],
  ['timestamp', '-000043-03-15T00:00:00.000Z', ['0044-03-15 (BC) 00:00:00']],
  ['time', '23:30:00.500', ['23:30:00.5', '1:30:00.50+02', '23:30:00.500000Z']],
])('the %s %s has other spellings', (keyType, canonical, spellings) => {
  expect([canonical, ...spellings].map((each) => canonicalKey(keyType, each))).toEqual(
    range(spellings.length + 1, () => canonical),
  );
  const filter = BloomFilter.create({ capacity: 10, keyType });
  filter.add(spellings[0]);
  expect(filter.mightContain(canonical)).toBe(true);
});

test.each([
  ['number', ['1,234', 'n/a', '0x10', '1e1000', '--1']],
  ['timestamp', ['2023-02-29', '2024-13-01', '2024-03-01 25:00', '2024-03-01T', '1709287200']],
  ['time', ['10', '10:60', '24:00:01', '10:00:00.0000000001']],
])('these are no %s', (keyType, keys) =>
  expect(keys.filter((key) => canonicalKey(keyType, key) !== undefined)).toEqual([]),
);

test.each(['number', 'timestamp', 'time'])(
  'the kernel spells a %s as the library does, in sets and in joins',
  async (keyType) => {
    const { pick, below } = random(23);
    const two = (bound) => String(below(bound)).padStart(2, '0');
    const fraction = () =>
      pick(['', '', '', '.5', '.', `.${range(below(11), () => pick('0005')).join('')}`]);
    const clock = () =>
      `${two(25)}:${two(61)}:${two(61)}${fraction()}${pick(['', '', '', '', 'Z', 'Z', '+00', '+00:00', '+01', '+00:30', 'x'])}`;
    const make = {
      number: () =>
        `${pick(['', '', '-', '+'])}${pick(['0', '00', '10', '7', ''])}${fraction()}${pick(['', '', '', 'e1'])}`,
      time: clock,
      timestamp: () =>
        `${pick(['2023', '2024', '0000'])}-${two(14)}-${two(33)}${pick('T ')}${clock()}`,
    }[keyType];
    const keys = range(4000, make).filter(Boolean);
    const valid = keys.filter((key) => canonicalKey(keyType, key) !== undefined);
    const canonical = [...new Set(valid.map((key) => canonicalKey(keyType, key)))];
    const box = new Sandbox({ keys: lines(['k', ...keys]), canonical: lines(['k', ...canonical]) });
    const built = await box.json(`build keys --header --single --key-type ${keyType} -o set`);
    const filter = BloomFilter.create({ capacity: valid.length, keyType });
    valid.forEach((key) => filter.add(key));
    expect([built.rows, box.read('set/filters.tsv')]).toEqual([
      valid.length,
      Buffer.from(filter.toBytes()).toString(),
    ]);
    const joined = await box.rows(`join keys canonical --header --on k --key-type ${keyType}`);
    expect(joined.slice(1).flat().sort()).toEqual(valid.sort());
  },
);

test.each(['0.1.0', '0.2.0', 'typed'])(
  'the sets of %s find every key of their Parquet column',
  async (folder) => {
    const box = new Sandbox();
    for (const file of readdirSync(join(FIXTURES, folder))) {
      const [set, key] = [[join(FIXTURES, folder, file)], `--key ${file.replace('.tsv', '')}`];
      const answers = await box.rows('lookup', set, '--input', [TABLE], key);
      expect([file, answers.map(([, classes]) => classes)]).toEqual([file, range(8, () => 'all')]);
      if (/^(?:time|json|mixed)/.test(file))
        expect(await box.rows('filter', set, [TABLE], key)).toHaveLength(9);
    }
  },
);

test('a typed column gives its type to our own formats, and a set of text warns of it', async () => {
  const box = new Sandbox({ 'a.csv': 'k;n\n1,50;1\n0,25;2\n' });
  for (const [format, flags] of [
    ['ribbon', ''],
    ['classic', '--exact --strategy grouped'],
  ]) {
    await box.ok('run', [TABLE], `--key decimal --single --format ${format} -o ${format}`, flags);
    expect(await box.rows(`lookup ${format} 15e-1`)).toEqual([['15e-1', 'all']]);
    expect(await box.rows(`filter ${format} a.csv`)).toHaveLength(3);
  }
  expect(await box.rows('join a.csv', [TABLE], '--on k=decimal --select n')).toEqual([
    ['n'],
    ['1'],
    ['2'],
  ]);
  const foreign = await box.ok('build', [TABLE], '--key time --single --format spark -o text');
  const asked = await box.ok('filter text', [TABLE], '--key time');
  for (const { stderr } of [foreign, asked]) expect(stderr).toMatch(/warning.*--key-type time/);
});

test('a key that is not of the type is reported, and an outer join keeps its row', async () => {
  const box = new Sandbox({ 'a.csv': 'k,n\n0.50,1\nunknown,2\n' });
  const set = [join(FIXTURES, 'typed/decimal.tsv')];
  for (const asked of [['unknown'], [{ input: 'unknown\n' }], ['--input a.csv --key k']])
    expect((await box.ok('lookup', set, ...asked)).stderr).toContain('"unknown" is not a number');
  const { stdout, stderr } = await box.ok('join a.csv', [TABLE], '--on k=decimal --type anti');
  expect([stdout, stderr]).toEqual([
    'k\tn\nunknown\t2\n',
    expect.stringContaining('match nothing'),
  ]);
});

test('a doubt about the key is said', async () => {
  const hash = 'f71d8f20ce58057c421cb2178e177500fac8daef';
  const box = new Sandbox({
    sums: `${hash}  ./a b\n${hash} *c\n`,
    ages: 'alice,unknown\nbob,51\ncarol,37\n',
    't/1.csv': 'id,score\na,1\n',
    't/2.csv': 'code,score\nb,2\n',
  });
  expect((await box.ok('build sums --single -o lines')).stderr).toContain('--delimiter space');
  await box.ok('build sums --single --delimiter space -o set');
  expect(await box.rows(`lookup set ${hash}`)).toEqual([[hash, 'all']]);
  expect((await box.ok('lookup set', { input: `${hash}  -\n` })).stderr).toContain(
    '--delimiter space',
  );
  expect((await box.ok('build ages --single -o ages.set')).stderr).toMatch(/warning.*--no-header/);
  expect(await box.refused(1, 'build t --key 1 --single -o no')).toContain(
    't/2.csv has no such column',
  );
  expect(await box.refused(2, 'filter set t --key id --key score')).toContain('takes one value');
});

describe('JSON Lines whose later keys differ from the first', () => {
  const build = (first, late, key = 'k') => [
    new Sandbox({ t: lines([...range(1500).map(first), ...late]) }),
    `build t --key ${key} --single -o set`,
  ];

  test('a string after fractions makes all keys text', async () => {
    const [box, command] = build((i) => `{"k":${i}.5}`, ['{"k":"abc"}']);
    await box.ok(command);
    expect(await box.rows('lookup set abc 7.5')).toEqual([
      ['abc', 'all'],
      ['7.5', 'all'],
    ]);
  });

  test('a fraction after integers draws a warning', async () => {
    const [box, command] = build((i) => `{"k":${i}}`, ['{"k":5000.50}']);
    expect((await box.ok(command)).stderr).toMatch(/warning: .*--key-type number/);
  });

  test('a field with just the name of the flag wins over one that is named alike', async () => {
    const [box, command] = build((i) => `{"user_id":${i}}`, ['{"userId":8888}'], 'userId');
    expect(await box.refused(1, command)).toContain('1,500 of 1,501 rows');
  });
});

import { join } from 'node:path';
import { FORMAT_NAMES } from '../../src/sets/formats/format';
import { range, ratings, table } from '../support/data';
import { ROOT, Sandbox } from '../support/sandbox';

const rated = ratings(400);
const others = ratings(400, 2, 1001);

async function built(flags = '') {
  const box = new Sandbox({ 'r.tsv': rated.text, 'others.tsv': others.text });
  return [box, await box.json('build r.tsv -o out -p 1e-9', flags)];
}

test('lookup answers each key in order, from arguments or from stdin', async () => {
  const [box] = await built();
  const keys = ['007', rated.keys[5], ` ${rated.keys[0]} `, '', '1e3'];
  const expected = table([
    [keys[0], ''],
    [keys[1], rated.classes[5]],
    [keys[2], rated.classes[0]],
    ['', ''],
    [keys[4], ''],
  ]);
  expect((await box.ok('lookup out', keys)).stdout).toBe(expected);
  expect(
    (await box.ok('lookup out/filters.tsv', { input: `\ufeff${keys.join('\r\n')}` })).stdout,
  ).toBe(expected);
});

test.each(FORMAT_NAMES.slice(1))(
  'each class of %s is a file that works on its own',
  async (format) => {
    const [box, { classes }] = await built(`--format ${format}`);
    const { class: name, file, m } = classes[4];
    await box.shell('cp "$FILE" .', { env: { FILE: file } });
    const alone = file.split('/').at(-1);
    const rows = await box.rows('lookup', [alone], { input: rated.keys.join('\n') });
    expect(rows.map(([, found]) => found)).toEqual(
      rated.classes.map((own) => (own === name ? name : '')),
    );
    expect((await box.json('inspect', [alone])).filters).toMatchObject([
      { format, m, n: null, overfull: false },
    ]);
  },
);

test('with an integer key type, other keys are rejected by every step alike', async () => {
  const box = new Sandbox({
    'r.tsv': table([
      [1, 5],
      ['02', 5],
      ['x', 5],
      [2 ** 31, 5],
      [-7, 6],
    ]),
  });
  expect(await box.json('run r.tsv -o out --format guava --key-type int')).toMatchObject({
    rows: 3,
    rejected: 2,
  });
  expect(await box.rows('lookup out -- 2 -7 x')).toEqual([
    ['2', '5'],
    ['-7', '6'],
    ['x', ''],
  ]);
});

test('filter passes rows on unchanged and in order, as a command and as a bare mapper', async () => {
  const [box] = await built();
  const rows = rated.rows.flatMap((row, i) => [[...row.slice(0, 2), '"a\\b'], others.rows[i]]);
  const header = ['tconst', 'averageRating', 'note'];
  box.write('mixed.tsv', table([header, ...rows]));
  const [held, rest] = [0, 1].map((parity) =>
    table([header, ...rows.filter((_, i) => i % 2 === parity)]),
  );
  expect((await box.ok('filter out mixed.tsv --mappers 3')).stdout).toBe(held);
  expect((await box.ok('filter out - --invert', { input: box.read('mixed.tsv') })).stdout).toBe(
    rest,
  );
  const mapper = join(ROOT, 'dist/mappers/filter.js');
  expect((await box.shell('"$M" --filters out < mixed.tsv', { env: { M: mapper } })).stdout).toBe(
    held,
  );
  expect(await box.rows('filter out mixed.tsv --only 3')).toHaveLength(rated.sizes[3] + 1);
});

test('filter keeps a CSV a CSV', async () => {
  const [box] = await built();
  const kept = `note,tconst\n"a, ""b""\nc",${rated.keys[0]}\n,${rated.keys[1]}\n`;
  box.write('notes.csv', `${kept}d,nothing\n`);
  expect((await box.ok('filter out notes.csv')).stdout).toBe(kept);
});

test('daily builds of one capacity merge into the build of all their rows', async () => {
  const box = new Sandbox({ 'a.tsv': rated.text, 'b.tsv': others.text });
  for (const [name, files] of [
    ['a', 'a.tsv'],
    ['b', 'b.tsv'],
    ['all', 'a.tsv b.tsv'],
  ]) {
    const { stderr } = await box.ok('build --capacity 500 -o', name, files);
    expect(stderr).not.toMatch(/counts|overfull/);
  }
  await box.ok('merge a b -o a --overwrite');
  expect(box.read('a/filters.tsv')).toBe(box.read('all/filters.tsv'));
  await box.ok('build b.tsv --capacity 900 -o larger');
  expect(await box.refused(1, 'merge a larger -o out')).toMatch(
    /a and larger: class "1": .* m differs/,
  );
});

test("other systems' files merge whatever they are named", async () => {
  const box = new Sandbox({ 'a.tsv': rated.text, 'b.tsv': others.text });
  for (const name of ['a', 'b'])
    await box.ok(`build ${name}.tsv --single --capacity 800 --format spark -o ${name}`);
  await box.shell('cp a/filters/all.spark monday.bin; cp b/filters/all.spark tuesday.bin');
  await box.ok('merge monday.bin tuesday.bin -o week');
  expect(await box.rows('lookup week', [rated.keys[0], others.keys[0]])).toEqual([
    [rated.keys[0], 'all'],
    [others.keys[0], 'all'],
  ]);
});

test.each(['classic', 'blocked'])(
  'inspect knows the keys and the error rate of an overfull %s filter',
  async (format) => {
    const box = new Sandbox({ 'r.tsv': rated.text });
    await box.ok('build r.tsv -o out --single --capacity 100 -p 0.001 --format', format);
    const { stdout, stderr } = await box.ok('inspect out --json');
    const [filter] = JSON.parse(stdout).filters;
    const passed = (await box.rows('lookup out', { input: range(4000).join('\n') })).filter(
      ([, found]) => found,
    ).length;
    expect(stderr).toContain('overfull');
    expect(Math.abs(filter.estimatedKeys - 400)).toBeLessThan(50);
    expect(Math.abs(passed / 4000 - filter.fpr)).toBeLessThan(0.03);
  },
);

test('a reader that stops early is no error', async () => {
  const [box] = await built();
  box.write('keys', range(200_000).join('\n'));
  const { stdout, stderr } = await box.shell(`node "$CLI" lookup out < keys | head -n 1`, {
    env: { CLI: join(ROOT, 'dist/cli.js') },
  });
  expect([stdout, stderr]).toEqual(['0\t\n', '']);
});

describe('lookup for programs', () => {
  const keys = ['plain', 'say "hi"', 'back\\slash', 'clé', 'tab\there'];
  const own = new Sandbox({ 'keys.txt': `${keys.join('\n')}\n` });
  beforeAll(() => own.ok('build keys.txt --lines --format ribbon -p 1e-9 -o set'));

  test('--json prints an object for each key', async () => {
    const right = [
      ...keys.map((key) => ({ key, classes: ['all'] })),
      { key: 'no "one"', classes: [] },
    ];
    const asked = right.map(({ key }) => key);
    for (const given of [asked, { input: asked.join('\n') }])
      expect(
        (await own.ok('lookup set --json', given)).stdout.trim().split('\n').map(JSON.parse),
      ).toEqual(right);
  });

  test.each([
    [0, ['x', 'clé']],
    [3, ['x', 'y']],
    [0, { input: 'x\n\nplain\ny\n' }],
    [3, { input: 'x\n\n' }],
    [3, { input: '' }],
  ])('--any exits with %i for %j, and prints nothing', async (code, given) => {
    expect(await own.run('lookup set --any', given)).toMatchObject({
      code,
      stdout: '',
      stderr: '',
    });
  });

  test('--any is refused for a closed set', async () => {
    await own.ok('build keys.txt --lines --format ribbon --closed -o closed');
    expect(await own.refused(1, 'lookup closed --any x')).toContain('always succeed');
  });
});

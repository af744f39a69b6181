import { range, ratings, table } from '../support/data';
import { CLI, Sandbox } from '../support/sandbox';

test.each([
  ['de', 'demo dedupe describe degrees'],
  ['build in.tsv --k', '--key --key-type'],
  ['build in.tsv --format spa', 'spark spark-v1'],
  ['cluster d', 'demo down'],
  ['build in', ''],
])('bash completes %s', async (typed, offered) => {
  const { stdout } = await new Sandbox().shell(`eval "$(node '${CLI}' completion)"
    COMP_WORDS=(bloomstream ${typed}); COMP_CWORD=${typed.split(' ').length}
    $(complete -p bloomstream | grep -o '_[a-z]*') || true; echo "\${COMPREPLY[*]}"`);
  expect(stdout).toBe(`${offered}\n`);
});

test('help shows which flags take a value', async () => {
  const { stdout } = await new Sandbox().ok('build --help');
  expect(stdout.match(/(?<=^ {2,6})(?:-p, --fpp|--capacity|--single|-D) ?\S*/gm)).toEqual([
    '--single ',
    '-p, --fpp RATE',
    '--capacity N',
    '-D NAME=VALUE',
  ]);
});

test('a rate may be a percentage, and a count may be in thousands or millions', async () => {
  const box = new Sandbox({ in: ratings(50).text });
  await box.ok('build in --single -p 0.07% --capacity 1.5k -o short');
  await box.ok('build in --single -p 0.0007 --capacity 1500 -o long');
  expect(box.contents('short')).toEqual(box.contents('long'));
  const { classes } = await box.json('build in --single -p 1% --capacity 2M -o large');
  expect(classes[0].m / 2e6).toBeCloseTo(9.59, 1);
});

test('filter reads a pipe when it is given no input', async () => {
  const box = new Sandbox({ keys: 'id\na\n' });
  await box.ok('build keys --key id --single -o set');
  const input = 'id,n\na,1\nb,2\n';
  expect((await box.ok('filter set --key id', { input })).stdout).toBe('id,n\na,1\n');
  expect((await box.ok('filter set --key id --to tsv', { input })).stdout).toBe('id\tn\na\t1\n');
});

test('a refused merge names a cure that works', async () => {
  const box = new Sandbox({ a: ratings(50).text, b: ratings(500).text });
  const build = (flags) =>
    Promise.all(
      ['a', 'b'].map((name) => box.ok('build --single --overwrite', name, `-o ${name}.set`, flags)),
    );
  await build('');
  expect(await box.refused(1, 'merge a.set b.set -o both')).toContain('the same --capacity');
  await build('--capacity 1k');
  expect((await box.json('merge a.set b.set -o both')).classes[0].n).toBe(550);
});

test('convert and dedupe show how far they are', async () => {
  // The clock runs fast, so that a short run counts as a long one.
  const box = new Sandbox({
    'in.tsv': table(range(300_000, (i) => [`k${1e6 + i}`, 1e6 + i])),
    'slow.cjs': 'let now = 0; Date.now = () => (now += 10_000);',
  });
  for (const words of ['convert in.tsv out.csv', 'dedupe in.tsv --file out.txt']) {
    const { stderr } = await box.shell(`node -r ./slow.cjs '${CLI}' ${words}`);
    const shown = [...stderr.matchAll(/(\d+)%, ([\d,]+) rows/g)].map(
      ([, share, rows]) => share - rows.replaceAll(',', '') / 3000,
    );
    expect(shown.length).toBeGreaterThan(3);
    expect(Math.max(...shown.map(Math.abs))).toBeLessThan(2);
  }
});

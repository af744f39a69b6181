import { ratings } from '../support/data';
import { Sandbox, until } from '../support/sandbox';

const FILES = { 'r.tsv': ratings(4000).text };

test('a sweep counts once, measures as run does, and recommends the cheapest that will do', async () => {
  const box = new Sandbox(FILES);
  const { stdout, stderr } = await box.ok(
    'sweep r.tsv -o out -p 0.1,0.001,1e-5 --format classic,blocked --max-multipositive 2% --json',
  );
  const sweep = JSON.parse(stdout);
  expect(stderr.match(/^counts /gm)).toHaveLength(1);
  expect(sweep.recommended).toMatchObject({ p: 0.001, format: 'classic' });
  expect(sweep.cells[3]).toMatchObject(
    await box
      .json('run r.tsv -o one -p 0.001 --format blocked')
      .then(({ fpr, multipositive, bytes }) => ({ fpr, multipositive, bytes })),
  );
  expect(
    sweep.cells.every((cell) => cell.peakMemoryBytes > 1e7 && cell.shuffledBytes > cell.bytes),
  ).toBe(true);
  expect(JSON.parse(box.read('out/results.json'))).toEqual(sweep);
  expect(box.read('out/results.csv').trim().split('\n')).toHaveLength(7);
  expect(box.read('out/report.html')).toContain('<h1>Use p = 0.001, classic:');
});

test('a failed cell is recorded, and goals that nothing meets are said to be so', async () => {
  const box = new Sandbox(FILES);
  const { cells, recommended, conclusion } = await box.json(
    'sweep r.tsv -o out -p 0.01,1e-15 --format blocked --max-size 1KB',
  );
  expect(cells).toMatchObject([
    { tested: 4000 },
    { error: expect.stringContaining('over the limit') },
  ]);
  expect([recommended, conclusion]).toEqual([
    null,
    expect.stringMatching(/^No setting keeps filters within 1000 B/),
  ]);
});

test('a sweep that measured nothing recommends nothing', async () => {
  const sweep = await new Sandbox(FILES).json(
    'sweep r.tsv -o out -p 0.1 --sample 1e-9 --max-size 1MB',
  );
  expect([sweep.recommended, sweep.conclusion]).toEqual([
    null,
    expect.stringContaining('the sample is empty'),
  ]);
});

test('an interrupted sweep goes on where it stopped', async () => {
  const box = new Sandbox(FILES);
  const first = box.begin('sweep r.tsv -o out');
  await until('the third cell', () => first.stderr.includes('[3/7]'));
  first.child.kill('SIGINT');
  expect((await first.done).code).toBe(130);

  const { stdout, stderr } = await box.ok('sweep r.tsv -o out --resume --json');
  expect(stderr).toMatch(
    /^\[1\/7\].*\nfinished in an earlier run.*\n\[2\/7\].*\nfinished in an earlier run/m,
  );
  expect(JSON.parse(stdout).cells.map(({ p }) => p)).toEqual([
    1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7,
  ]);
  expect(box.list()).toEqual(['out', 'r.tsv']);
});

test("on the demo's rows, multipositives are what the study found, allowing for its k", async () => {
  const box = new Sandbox();
  const { writeDemoRows } = await import('../../src/filters/plan/demo');
  writeDemoRows(box.path('r.tsv'));
  const { cells, rows } = await box.json('sweep r.tsv -o out -p 1e-1,1e-2,1e-3,1e-4,1e-5');

  // The study rounded k down. Its filters therefore erred at this rate, and not quite at p.
  const studyRate = (p, k) => (1 - Math.exp((k * Math.LN2 ** 2) / Math.log(p))) ** k;
  const multipositive = (rate) => 1 - (1 - rate) ** 9;
  const STUDY = [
    [774845, 3],
    [109907, 6],
    [11331, 9],
    [1165, 13],
    [114, 15],
  ];
  cells.forEach(({ p, multipositive: ours }, i) => {
    const [found, k] = STUDY[i];
    const corrected = (found * multipositive(p)) / multipositive(studyRate(p, k));
    // A filter's fill varies by chance too, by about 1% of its rate in all.
    expect(Math.abs(ours - corrected)).toBeLessThan(
      3 * Math.sqrt(2 * found * (1 - found / rows)) + 0.01 * found,
    );
  });
});

test('a single filter is swept on made-up keys, and not by its multipositives', async () => {
  const sweep = await new Sandbox(FILES).json(
    'sweep r.tsv -o out -p 0.1,0.01 --single --max-multipositive 1%',
  );
  expect(sweep.cells.map(({ p, strangers }) => Math.round(strangers.fpr / p))).toEqual([1, 1]);
  expect([sweep.recommended, sweep.conclusion]).toEqual([
    null,
    expect.stringContaining('one class'),
  ]);
});

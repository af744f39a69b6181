/** Inputs that are longer, wider or emptier than the usual ones, and so take paths of their own. */
import { GrowingFilter } from '../../src';
import { range } from '../support/data';
import { CLI, Sandbox } from '../support/sandbox';

const linesOf = (lines) => lines.map((line) => `${line}\n`).join('');

test('filter writes long rows to a folder as they came', async () => {
  const rows = range(4, (i) => `k${i}\t${String(i).repeat(10 ** (i + 2))}`);
  const box = new Sandbox({ 't.tsv': linesOf(['id\tnote', ...rows]), keys: 'k0\nk2\nk3\n' });
  await box.ok('build keys --lines -o set');
  await box.ok('filter set t.tsv --key id -o out');
  expect(box.read('out/rows.txt')).toBe(linesOf(['id\tnote', rows[0], rows[2], rows[3]]));
});

test('a line of JSON that is longer than a page is converted in its place', async () => {
  const rows = [1, 3e6, 2].map((length, id) => [String(id), 'é'.repeat(length)]);
  const box = new Sandbox({
    't.jsonl': linesOf(rows.map(([id, note]) => JSON.stringify({ id, note }))),
  });
  await box.ok('convert t.jsonl t.csv');
  expect(box.read('t.csv') === linesOf(['id,note', ...rows])).toBe(true);
});

test('a side without a line joins as a table without rows', async () => {
  const box = new Sandbox({ 't.csv': 'id,n\na,1\n', 'none.csv': '' });
  expect((await box.ok('join t.csv none.csv --on id --type left')).stdout).toBe('id\tn\na\t1\n');
});

test('files that share no name are matched by position, with a warning', async () => {
  const box = new Sandbox({ 't/1.csv': 'id,n\na,1\n', 't/2.csv': 'key,m\nb,2\n,\n' });
  const { stdout, stderr } = await box.ok('convert t --header --to csv');
  expect(stdout).toBe('id,n\na,1\nb,2\n,\n');
  expect(stderr).toMatch(/matched them by position[^]*nothing but empty fields, and were kept/);
});

test('--ignore-case folds the ASCII letters of a line that is not UTF-8', async () => {
  const box = new Sandbox({ t: Buffer.from('caf\xe9\nCAF\xe9\nCAF\xc9\n', 'latin1') });
  await box.shell(`node '${CLI}' dedupe t --ignore-case > out`);
  expect(box.contents('.').out).toBe('caf\xe9\nCAF\xc9\n');
});

test('distinct keys are estimated for hundreds of classes', async () => {
  const rows = range(3000, (i) => `k${i % 1500},c${i % 300}`);
  const box = new Sandbox({ 't.csv': linesOf(['id,kind', ...rows]) });
  await box.ok('build t.csv --class kind -o set');
  const found = await box.rows('lookup set --input t.csv --key id');
  expect(found.filter(([, classes], i) => classes.split(',').includes(`c${i % 300}`))).toHaveLength(
    3000,
  );
});

test('a growing filter takes and answers keys one at a time', () => {
  const filter = GrowingFilter.create({ fpp: 1e-6, keyType: 'long' });
  range(500).forEach((key) => filter.add(key));
  expect(range(1000).filter((key) => filter.mightContain(key))).toEqual(range(500));
  expect([filter.n, filter.fpp, filter.keyType]).toEqual([500, 1e-6, 'long']);
});

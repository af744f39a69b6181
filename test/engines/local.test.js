import { existsSync } from 'node:fs';
import { range, ratings, sizesOf, table } from '../support/data';
import { CLI, parseRows, Sandbox } from '../support/sandbox';
import { CRASHING, jobFiles, READ_LINES, showingShuffle } from '../support/scripts';

/** Each reducer's input lines, in the order in which it got them. */
async function shuffled(rows, { sort = 1, flags }) {
  const { stdout } = await new Sandbox({ ...showingShuffle(sort), in: rows }).ok(
    'job job.sh in --no-header --no-quotes --delimiter tab',
    flags,
  );
  const reducers = {};
  for (const [reducer, place, line] of parseRows(stdout))
    (reducers[reducer] ??= [])[place] = JSON.parse(line);
  return reducers;
}

const javaHash = (start, key) =>
  new Int8Array(Buffer.from(key)).reduce((hash, byte) => (Math.imul(hash, 31) + byte) | 0, start) &
  0x7fffffff;
const KEYS = ['a', 'B', '10', '9', 'é', '😀', '\uffee', 'a b', 'a\x01', 'x'.repeat(300)];

test.each([
  [1, 1],
  [2, 0],
])(
  "sorted on %i fields, keys go where Hadoop's partitioner sends them, in byte order",
  async (sort, start) => {
    const reducers = await shuffled(table(KEYS.map((key) => [key, 'v', 'w'])), {
      sort,
      flags: '--reducers 3',
    });
    const expected = {};
    const inOrder = KEYS.toSorted((a, b) =>
      Buffer.compare(...[a, b].map((key) => Buffer.from(sort === 1 ? key : `${key}\tv`))),
    );
    for (const key of inOrder) (expected[javaHash(start, key) % 3] ??= []).push(`${key}\tv\tw`);
    expect(reducers).toEqual(expected);
  },
);

test('values come in no order to lean on, a bare key gains a tab, and a CR ends a line', async () => {
  const values = range(40, (i) => `k\t${String(i).padStart(2, '0')}`);
  const { 0: lines } = await shuffled(`${values.join('\n')}\nlone\rz\t1\n`, {
    flags: '--reducers 1',
  });
  expect(lines.slice(40)).toEqual(['lone\t', 'z\t1']);
  expect(lines.slice(0, 40).sort()).toEqual(values);
  expect(lines.slice(0, 40)).not.toEqual(values);
});

test("tasks get Hadoop's variables and their side files, and their counters add up", async () => {
  const show = `${READ_LINES} const e = process.env; console.error('reporter:counter:mine,lines,' + lines.length);
    console.log([e.mapreduce_map_input_start, e.mapreduce_map_input_length, e.mapreduce_task_ismap, e.my_setting, require('fs').readFileSync(process.argv[2], 'utf8').trim()].join('\\t'));`;
  const files = jobFiles('data side word hello\nstep result from input map ./show.js @side', {
    'show.js': show,
  });
  const box = new Sandbox({ ...files, in: '1\t2\n'.repeat(10) });
  expect(await box.rows('job job.sh in --mappers 2 -Dmy.setting=on --metrics m.json')).toEqual([
    ['0', '24', 'true', 'on', 'hello'],
    ['24', '16', 'true', 'on', 'hello'],
  ]);
  expect(JSON.parse(box.read('m.json')).steps[0].counters).toEqual({ 'mine: lines': 10 });
});

test('a failed task shows its own stderr, and one that stops reading fails', async () => {
  const box = new Sandbox({ ...CRASHING, in: '1\t2\n' });
  expect(await box.refused(1, 'job job.sh in')).toMatch(
    /step result failed: the mapper exited with 3.*\n.*the flux is out of tune/,
  );
  box.write('crash.js', '');
  expect(await box.refused(1, 'job job.sh in')).toContain(
    'exited before it had read all of its input',
  );
  box.write('crash.js', 'setInterval(() => {}, 1000);');
  expect(await box.refused(1, 'job job.sh in --timeout 1')).toContain('outlasted --timeout');
});

test('doctor passes this machine, and says what a missing engine needs', async () => {
  const box = new Sandbox({ 'r.tsv': 'a\t1\n' });
  expect((await box.ok('doctor')).stdout).toContain(process.version);
  await box.shell('mkdir bin; ln -s "$(command -v bash)" "$(command -v dirname)" bin/');
  const env = { PATH: box.path('bin'), HADOOP_HOME: '', SPARK_HOME: '' };
  expect(await box.refused(1, 'doctor --engine hadoop', { env })).toContain('no `hadoop` on PATH');
  expect(await box.refused(1, 'count r.tsv -o out --engine spark', { env })).toContain(
    'no `spark-submit` on PATH',
  );
  expect(await box.refused(1, 'cluster up', { env })).toContain('Docker is not installed');
});

test('a few workers run all tasks of a chain, and none inherits the counts of another', async () => {
  const rated = ratings(3000);
  const box = new Sandbox({
    'r.tsv': rated.text,
    'note.cjs': `require('fs').appendFileSync(__dirname + '/started', process.pid + '\\n');`,
  });
  const env = { NODE_OPTIONS: `-r ${box.path('note.cjs')}` };
  const result = await box.json('run r.tsv -o out --mappers 30 --reducers 4 --metrics m.json', {
    env,
  });
  const { steps } = JSON.parse(box.read('m.json'));
  expect([sizesOf(result), steps.map(({ counters }) => counters.rows)]).toEqual([
    rated.sizes,
    [3000, 3000, 3000],
  ]);
  const started = box.read('started').trim().split('\n');
  expect(started.length).toBeLessThan(102 / 2);
  expect(started.filter((pid) => existsSync(`/proc/${pid}`))).toEqual([]);
});

test('the keys of many small files, which share batches, make the filters of one file', async () => {
  const line = (i) =>
    `{"k":"${['tt', 'é', '\\u00e9x', 'a\\"b', 'w'.repeat(200)][i % 5]}${i}","c":${i % 3}}\n`;
  const parts = range(40, (part) => [
    `parts/${part}.jsonl`,
    range(900, (i) => line(900 * part + i)).join(''),
  ]);
  const box = new Sandbox({
    ...Object.fromEntries(parts),
    one: parts.map(([, text]) => text).join(''),
  });
  for (const input of ['parts', 'one'])
    await box.ok(`build ${input} --key k --class c -o ${input}-set`);
  expect(box.read('parts-set/filters.tsv')).toBe(box.read('one-set/filters.tsv'));
});

test('a file that is given by a descriptor is read, with a name or without', async () => {
  const rated = ratings(200);
  const box = new Sandbox({ 'r.tsv': rated.text });
  const count = `'${process.execPath}' '${CLI}' count --json --overwrite -o out`;
  for (const script of [`${count} /dev/stdin <r.tsv`, `exec 7<r.tsv; rm r.tsv; ${count} /dev/fd/7`])
    expect(sizesOf(JSON.parse((await box.shell(script)).stdout))).toEqual(rated.sizes);
});

test("a long key that a folder gives to each row is one key, though it outgrows the rows' text", async () => {
  const key = 'Ж'.repeat(100);
  const box = new Sandbox({
    [`t/p=${key}/part.csv`]: `id,c\n${'1,a\n'.repeat(200_000)}`,
    one: key,
  });
  const sized = '--single --capacity 8000000 --mappers 1';
  await box.ok(`build t --key p ${sized} -o many`);
  await box.ok(`build one --no-header ${sized} -o once`);
  const fillOf = async (set) => (await box.json(`inspect ${set}`)).filters[0].fill;
  expect(await fillOf('many')).toBeGreaterThan(0);
  expect(await fillOf('many')).toBe(await fillOf('once'));
});

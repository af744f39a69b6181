import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { taskCount } from '../../../src/engines/spark/requests';
import { range, ratings } from '../../support/data';
import { CLI, closedPort, ROOT, Sandbox, until } from '../../support/sandbox';
import { CRASHING, holding, jobFiles } from '../../support/scripts';
import { CAT, COMPRESSING, withEngine } from './engine';

const rated = ratings(20_000);
const FILES = {
  'r.tsv': rated.text.replace(/(tt00[01]5000\t)[\d.]+/g, '$1n/a'),
  'more.tsv': ratings(500, 2, 30_000).text,
};
const SPARK = '--engine spark';

test('two standalone workers read HDFS and a shipped file, with a shipped Node', async () => {
  const box = new Sandbox(FILES);
  const folder = `hdfs:///spark-${process.pid}`;
  await box.ok('put r.tsv', folder);
  const words = `run ${folder}/r.tsv more.tsv -p 0.01`;
  await box.ok(words, '-o local');
  const { stderr } = await box.ok(
    words,
    '-o spark --verbose --ship-node --executors 2 --mappers 4',
    SPARK,
    '--master',
    process.env.SPARK_MASTER_URL,
  );
  expect(box.contents('spark')).toEqual(box.contents('local'));
  expect(new Set(stderr.match(/(?<=Finished task .*\(executor )\d+/g)).size).toBe(2);
  expect(stderr.match(/Submitted application/g)).toHaveLength(1);
});

test("a job waits for another's executors, and that one's outputs outlive its killed client", async () => {
  const steps = 'step rows from input map ./cat.js as a b c\nstep result from rows map ./wait.js';
  const box = new Sandbox({ ...FILES, ...jobFiles(steps), 'cat.js': CAT, hold: '' });
  box.write('large.tsv', ratings(300_000).text);
  box.write('wait.js', holding(box));
  const cluster = `${SPARK} --master ${process.env.SPARK_MASTER_URL}`;
  const job = 'job job.sh more.tsv --mappers 3 -o out';
  const saved = () =>
    readdirSync(box.folder, { recursive: true }).filter((name) => name.endsWith('.output'));

  const first = box.begin(job, cluster);
  await until('the second step', () => box.list().includes('waiting'), 300);
  expect(saved()).toEqual([]);

  const patient = '--executors 3 --verbose -D spark.starvation.timeout=100ms';
  const second = box.begin('count large.tsv -o counted', cluster, patient);
  await until('a long wait', () => second.stderr.split('has not accepted').length > 30, 300);
  first.child.kill('SIGKILL');
  await once(first.child, 'exit');
  rmSync(box.path('hold'));
  await until('the driver to save the first step', () => saved().length === 1);

  const { code, stderr } = await second.done;
  expect([code, stderr.match(/warning: Spark is waiting for an executor/g).length]).toEqual([0, 1]);
  // No executor had come when the step was planned, and the third never does.
  expect(stderr).toMatch(/Submitting 3 missing tasks from ResultStage/);
  expect((await box.ok(job, '--resume', SPARK)).stderr).toContain('rows: finished in an earlier');
  expect(box.read('out/result.tsv').match(/^tt\d+/gm)).toHaveLength(500);
});

test('a large input gets many tasks, however few executors have come', () => {
  expect(taskCount(100 * 2 ** 30, { isLocal: false, slots: 2 })).toBe(1600);
});

test.concurrent('executors write any byte to HDFS as it is, and read it again', async () => {
  const bytes = range(256).filter((byte) => byte !== 10 && byte !== 13);
  const lines = [
    '',
    ...bytes.flatMap((a) => [0, 0x80, 0xff].map((b) => String.fromCharCode(a, b, a))),
  ];
  const text = Buffer.from(lines.join('\n') + '\n', 'latin1');
  const box = new Sandbox({ 'in.bin': text, 'cat.js': CAT });
  const remoteScratch = `hdfs:///bytes-${process.pid}`;
  await withEngine(box, { D: COMPRESSING }, { remoteScratch }, async (step) => {
    const first = await step('cat.js', { path: box.path('in.bin'), bytes: text.length });
    // Under another name, it is not in Spark's cache.
    const second = await step('cat.js', { ...first, path: `${first.path}/` });
    await box.shell(`hadoop fs -cat '${second.path}/part-*' > out.bin`);
    expect([second.bytes, box.list('engine')]).toEqual([text.length, ['.keep']]);
  });
  const linesOf = (name) => box.contents('.')[name].split('\n').sort();
  expect(linesOf('out.bin')).toEqual(linesOf('in.bin'));
});

const PYTHON_38 = execSync(
  `for python in python3.8 "$(pyenv root)"/versions/3.8.*/bin/python; do
    "$python" -c 'import sys; print(sys.executable)' && break
  done 2>/dev/null; true`,
  { encoding: 'utf8', stdio: 'pipe' },
).trim();

(PYTHON_38 ? test.concurrent : test.skip)(
  'the driver runs on Spark 3.5 with Python 3.8',
  async () => {
    const box = new Sandbox(FILES);
    const command = ['env', `PYSPARK_PYTHON=${PYTHON_38}`, process.execPath, CLI];
    const { code, stderr } = await box.start(
      join(ROOT, 'scripts/with-spark.sh'),
      [...command, ...`build r.tsv --format ribbon -o spark --verbose ${SPARK}`.split(' ')],
      { env: { SPARK_VERSION: '3.5' } },
    ).done;
    expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringContaining('version 3.5.') });
    await box.ok('build r.tsv --format ribbon -o local');
    expect(box.contents('spark')).toEqual(box.contents('local'));
  },
);

test.concurrent('a task that is killed runs again, and counts once', async () => {
  const box = new Sandbox(FILES);
  // Stands in for Node. The first mapper does all its work, and is then killed.
  const flaky = `#!/bin/sh\n'${process.execPath}' "$@"\nif mkdir '${box.path('once')}' 2>/dev/null; then kill -9 $$; fi\n`;
  box.write('flaky', flaky, 0o755);
  await box.ok('count r.tsv -o local');
  await box.ok(
    'count r.tsv -o spark --master local[2,3] --node-binary flaky --metrics m.json',
    SPARK,
  );
  expect([box.list().includes('once'), box.contents('spark')]).toEqual([
    true,
    box.contents('local'),
  ]);
  expect(JSON.parse(box.read('m.json')).steps[0].counters).toEqual({ rows: 20_000, rejected: 2 });
});

test.concurrent(
  'a failed task shows its own stderr, and --resume goes on from the step before',
  async () => {
    const steps =
      'step keys from input map select --emit tconst as key\nstep result from keys map ./crash.js';
    const box = new Sandbox({ ...FILES, ...CRASHING, ...jobFiles(steps) });
    expect(await box.refused(1, 'job job.sh more.tsv -o out', SPARK)).toMatch(
      /the mapper exited with 3.*\n.*the flux is out of tune\n$/,
    );
    box.write('crash.js', 'process.stdin.pipe(process.stdout);');
    expect((await box.ok('job job.sh more.tsv -o out --resume', SPARK)).stderr).toContain(
      'keys: finished in an earlier run',
    );
    expect(box.read('out/result.tsv').match(/^tt\d+$/gm)).toHaveLength(500);
  },
);

test.concurrent('a task that stops reading fails the job', async () => {
  const box = new Sandbox({ ...CRASHING, 'crash.js': '', 'r.tsv': ratings(200_000).text });
  expect(await box.refused(1, 'job job.sh r.tsv', SPARK)).toContain(
    'before it had read all of its input',
  );
});

test.concurrent('the commands of a dry run work when pasted', async () => {
  const box = new Sandbox(FILES);
  await box.shell(
    (await box.ok('build more.tsv --capacity 200 -o pasted --dry-run', SPARK)).stdout,
  );
  await box.ok('build more.tsv --capacity 200 -o local');
  expect(await box.json('inspect pasted')).toEqual(await box.json('inspect local'));
});

test.concurrent('doctor finds Spark and Node', async () => {
  expect((await new Sandbox().ok('doctor', SPARK)).stdout).toMatch(
    /ok +Spark +Java runs Spark \d.*\nok +Node .* v\d+/,
  );
});

test.concurrent('no Java, and a master that does not answer, are one sentence each', async () => {
  const box = new Sandbox(FILES);
  const refusal = (...words) => box.refused(1, 'count r.tsv -o out', SPARK, ...words);
  expect(await refusal({ env: { JAVA_HOME: box.path('none') } })).toMatch(
    /^[^\n]*Spark finds no Java[^\n]*\n$/,
  );
  expect(await refusal(`--master spark://127.0.0.1:${await closedPort()}`)).toMatch(
    /^[^\n]*does not answer; start it[^\n]*\n$/,
  );
});

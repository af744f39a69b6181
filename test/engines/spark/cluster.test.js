import { ratings } from '../../support/data';
import { closedPort, Sandbox } from '../../support/sandbox';
import { CRASHING, jobFiles } from '../../support/scripts';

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

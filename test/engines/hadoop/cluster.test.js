import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ratings, sizesOf } from '../../support/data';
import { closedPort, ROOT, Sandbox, until } from '../../support/sandbox';
import { CRASHING, jobFiles } from '../../support/scripts';
import { BLOOMSTREAM } from './support';

const rated = ratings(3000);
const FILES = { 'r.tsv': rated.text };
const HADOOP = '--engine hadoop';

test.concurrent('files on HDFS stay there, whatever their names and forms', async () => {
  const folder = `hdfs:///paths ${process.pid}/it's $x, é`;
  const box = new Sandbox({ ...FILES, 'a,[b].csv.gz': gzipSync(rated.text.replaceAll('\t', ',')) });
  await box.ok('put a,[b].csv.gz', [folder]);
  await box.ok('convert r.tsv', [`${folder}.parquet`]);
  await box.ok(
    'build --capacity 2000',
    [folder, `${folder}.parquet`, '-o', `${folder} out`],
    HADOOP,
  );
  await box.ok('build r.tsv r.tsv --capacity 2000 -o local');
  expect(await box.json('inspect', [`${folder} out`])).toEqual(await box.json('inspect local'));
  expect(await box.refused(1, 'count r.tsv', ['-o', folder], '--overwrite')).toContain(
    'which bloomstream did not write',
  );
});

test.concurrent('the commands of a dry run work when pasted', async () => {
  const box = new Sandbox({ "it's r.gz": gzipSync(rated.text) });
  const words = ['build', ["it's r.gz", '--key', 'T const', '--capacity', '900']];
  const { stdout } = await box.ok(...words, '-o pasted --dry-run', HADOOP);
  expect(stdout).toMatch(/^hadoop jar \S+hadoop-streaming\S+\.jar /m);
  await box.shell(stdout);
  await box.ok(...words, '-o local');
  expect(await box.json('inspect pasted')).toEqual(await box.json('inspect local'));
});

test.concurrent("the README's own `hadoop jar` job works", async () => {
  const box = new Sandbox();
  for (const name of ['dist', 'examples']) symlinkSync(join(ROOT, name), box.path(name));
  const [block] = /^hadoop fs [^`]*/m.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'));
  const { stdout } = await box.shell(block.replace(/^bloomstream/m, BLOOMSTREAM), { seconds: 240 });
  expect(stdout).toMatch(/^tt0000003\t8$/m);
});

test.concurrent("a failed task shows its own stderr, and none of Java's", async () => {
  const said = await new Sandbox({ ...CRASHING, ...FILES }).refused(1, 'job job.sh r.tsv', HADOOP);
  expect(said).toMatch(/a task exited with 3.*\n.*the flux is out of tune/);
  expect(said).not.toContain('java.');
});

test.concurrent('a false negative is told in the words of the task', async () => {
  const box = new Sandbox({ ...FILES, 'more.tsv': 'new\t7\t1\n' });
  expect(sizesOf(await box.json('build r.tsv -o filters'))).toEqual(rated.sizes);
  expect(await box.refused(1, 'test more.tsv --filters filters -o out', HADOOP)).toContain(
    'class "7" has 1 false negative',
  );
});

test.concurrent('Ctrl-C leaves no application and no scratch file', async () => {
  const box = new Sandbox({
    ...FILES,
    ...jobFiles('step result from input map ./wait.js', {
      'wait.js': 'setInterval(() => {}, 1000);',
    }),
  });
  // JavaScript's `yarn` comes first on many a PATH.
  box.write(join(box.temp, '../bin/yarn'), '#!/bin/sh\nexit 1\n', 0o755);
  const env = { PATH: `${join(box.temp, '../bin')}:${process.env.PATH}` };
  const scratch = `/interrupted-${process.pid}`;
  const run = box.begin(
    'job job.sh r.tsv -o out --verbose',
    HADOOP,
    `-D bloomstream.scratch=${scratch}`,
    { env },
  );
  const [, job] = await until('the job', () => /Running job: job_(\S+)/.exec(run.stderr));
  run.child.kill('SIGINT');
  expect((await run.done).code).toBe(130);
  expect((await box.shell(`yarn application -status application_${job}`)).stdout).toMatch(
    /State : KILLED/,
  );
  expect((await box.shell(`hadoop fs -ls ${scratch}`)).stdout).toBe('');
  expect([box.list(), box.list(box.temp)]).toEqual([['job.sh', 'r.tsv', 'wait.js'], []]);
});

test.concurrent.each([
  ['fs.defaultFS=hdfs://', /the NameNode at \S+ does not answer; start HDFS/],
  ['yarn.resourcemanager.address=', /ResourceManager at \S+ does not answer; start it/],
])('with nothing at %s, one sentence says so', async (setting, sentence) => {
  const said = await new Sandbox(FILES).refused(
    1,
    'count r.tsv -o out',
    HADOOP,
    `-D ${setting}127.0.0.1:${await closedPort()}`,
  );
  expect(said.trim().split('\n')).toEqual([expect.stringMatching(sentence)]);
});

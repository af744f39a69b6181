/** One cluster serves these tests, in this order. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import { ratings } from '../../support/data';
import { expectRibbonAsLocal } from '../../support/ribbon-jobs';
import { closedPort, Sandbox, thorough, until } from '../../support/sandbox';

const PROJECT = 'bloomstream-test';
const DOCKER = '--engine docker';
const WORKERS = ['datanode1', 'datanode2', 'datanode3'];
const INPUT = 'hdfs:///data/r.tsv';

const box = new Sandbox(
  {
    'r.tsv': ratings(180_000).text.replace(/(tt0\d\d0000\t)[\d.]+/g, '$1n/a'),
    'small.tsv': ratings(500).text,
  },
  { BLOOMSTREAM_CLUSTER: PROJECT },
);

async function containerOf(service) {
  const labels = `--filter label=com.docker.compose.project=${PROJECT} --filter label=com.docker.compose.service=${service}`;
  return (await box.shell(`docker ps -aq ${labels}`)).stdout.trim();
}

const inside = async (service, line, user = '') =>
  box.shell(`docker exec ${user && `-u ${user}`} ${await containerOf(service)} ${line}`);

/** Expects the files that the local engine makes of the same rows. Only the input's name may differ. */
async function expectAsLocal(output, ...words) {
  await box.ok(...words, '-o local --overwrite');
  const contents = (folder) => JSON.stringify(box.contents(folder)).replaceAll(INPUT, 'r.tsv');
  expect(contents(output)).toBe(contents('local'));
}

async function expectSentence(pattern, ...words) {
  const said = await box.refused(1, ...words);
  expect(said.trim().split('\n')).toEqual([expect.stringMatching(pattern)]);
}

/** The map attempts of the newest job, from the history server's page. */
async function mapAttempts() {
  const get = async (path) => {
    const url = `http://127.0.0.1:${box.env.BLOOMSTREAM_HISTORY_PORT}/ws/v1/history/mapreduce/jobs${path}`;
    return (await fetch(url, { signal: AbortSignal.timeout(20_000) })).json();
  };
  const job = (await get('')).jobs.job
    .map(({ id }) => id)
    .sort()
    .at(-1);
  const tasks = (await get(`/${job}/tasks?type=m`)).tasks.task;
  const attempts = await Promise.all(tasks.map(({ id }) => get(`/${job}/tasks/${id}/attempts`)));
  return attempts.flatMap((each) => each.taskAttempts.taskAttempt);
}

beforeAll(async () => {
  for (const page of ['HDFS', 'YARN', 'HISTORY'])
    box.env[`BLOOMSTREAM_${page}_PORT`] = String(await closedPort());
});
afterAll(() => new Sandbox({}, box.env).ok('cluster down --volumes', { env: { TMPDIR: '/tmp' } }));

test('no engine, no cluster and a taken port are one sentence each', async () => {
  await expectSentence(/no Docker engine answers; start Docker/, 'cluster up', {
    env: { DOCKER_HOST: `unix://${box.path('none')}` },
  });
  await expectSentence(/not running; start it with/, 'count small.tsv -o out', DOCKER);
  const server = createServer().listen(box.env.BLOOMSTREAM_YARN_PORT, '127.0.0.1');
  await once(server, 'listening');
  await expectSentence(/port \d+, for the YARN page, is taken; free it/, 'cluster up').finally(() =>
    server.close(),
  );
});

test('one command starts the cluster and runs the demo on it', async () => {
  expect(await box.json('cluster demo', { seconds: 1100 })).toEqual(await box.json('demo'));
  expect((await box.json('cluster status')).ready).toBe(true);
  expect((await inside('datanode1', 'id -u')).stdout).not.toBe('0\n');
  expect((await box.shell(`docker port ${await containerOf('namenode')}`)).stdout).toMatch(
    /^(?:\S+ -> 127\.0\.0\.1:\d+\n){3}$/,
  );
}, 1_200_000);

test('several datanodes map the blocks, and attempts that die or run twice double nothing', async () => {
  await box.ok('put r.tsv /data -D dfs.blocksize=1m', DOCKER);
  // Stands in for Node. One first attempt dies halfway, and another when all its work is done.
  const flaky = `#!/bin/bash
    case $mapreduce_task_attempt_id in
      *_m_000000_0) head -n 30000 | /usr/local/bin/node "$@"; kill -9 $$ ;;
      *_m_000001_0) /usr/local/bin/node "$@"; kill -9 $$ ;;
      *) exec /usr/local/bin/node "$@" ;;
    esac`;
  box.write('flaky', flaky, 0o755);
  await box.ok(
    'count',
    INPUT,
    '-o flaked --reducers 2 --node-binary flaky --metrics m.json',
    DOCKER,
  );
  await expectAsLocal('flaked', 'count r.tsv');
  expect(JSON.parse(box.read('m.json')).steps[0].counters).toEqual({ rows: 180_000, rejected: 18 });

  const attempts = await until(
    'the job history',
    async () => {
      const found = await mapAttempts();
      return found.some(({ state }) => state === 'FAILED') && found;
    },
    60,
  );
  const finished = attempts.filter(({ state }) => state === 'SUCCEEDED');
  expect([attempts.filter(({ state }) => state === 'FAILED').length, finished.length >= 3]).toEqual(
    [2, true],
  );
  expect(new Set(finished.map(({ nodeHttpAddress }) => nodeHttpAddress)).size).toBeGreaterThan(1);
});

test('a ribbon set is made, tested and filtered by as on the local engine', () =>
  expectRibbonAsLocal(DOCKER, { BLOOMSTREAM_CLUSTER: PROJECT }));

test('after the client is killed between steps, --resume does only the rest', async () => {
  const first = box.begin('build small.tsv -o resumed', DOCKER);
  await until('the count', () => /^counts +\d/m.test(first.stderr));
  first.child.kill('SIGKILL');
  await first.done;
  const { stderr } = await box.ok('build small.tsv -o resumed --resume --verbose', DOCKER);
  expect([
    stderr.includes('counts: finished in an earlier run'),
    stderr.match(/Running job/g).length,
  ]).toEqual([true, 1]);
  await expectAsLocal('resumed', 'build small.tsv');
});

test('workers without Node are one sentence, and --ship-node cures them', async () => {
  const move = (from, to) =>
    Promise.all(
      WORKERS.map((worker) =>
        inside(worker, `mv /usr/local/bin/${from} /usr/local/bin/${to}`, 'root'),
      ),
    );
  await move('node', 'hidden');
  try {
    await expectSentence(
      /no `node` on their PATH; .* --ship-node/,
      'count small.tsv -o shipped',
      DOCKER,
    );
    // The image's own Node is sure to run there, whatever this machine is.
    await box.shell(`docker cp ${await containerOf('namenode')}:/usr/local/bin/node node`);
    await box.ok(
      'count small.tsv -o shipped',
      process.platform === 'linux' ? '--ship-node' : '--node-binary node',
      DOCKER,
    );
    await expectAsLocal('shipped', 'count small.tsv');
  } finally {
    await move('hidden', 'node');
  }
});

test('missing input, safe mode and a container killed for memory are one sentence each', async () => {
  await expectSentence(
    /no such file or folder; check the path/,
    'count hdfs:///nothing -o out',
    DOCKER,
  );
  await inside('namenode', 'hdfs dfsadmin -safemode enter');
  await expectSentence(/safe mode .* -safemode leave/, 'count small.tsv -o out', DOCKER);
  expect((await box.run('doctor', DOCKER)).stdout).toMatch(
    /ok +Java.*\nok +streaming jar.*\nFAIL +HDFS .*safe mode.*\nok +YARN +3 workers/,
  );
  await inside('namenode', 'hdfs dfsadmin -safemode leave');
  const tight =
    '-D mapreduce.map.memory.mb=128 -D mapreduce.job.ubertask.enable=false -D mapreduce.map.maxattempts=1';
  await expectSentence(
    /killed a container .* memory limit; raise/,
    'count r.tsv -o out --mappers 1',
    tight,
    DOCKER,
  );
});

test('a datanode is killed in the middle of the build, and the job finishes', async () => {
  const run = box.begin(
    'build',
    INPUT,
    '-o survived --capacity 60000 --reducers 2 --verbose',
    DOCKER,
  );
  await until('the first map', () => /map [1-9]\d*% reduce 0%/.test(run.stderr), 200);
  await box.shell(`docker kill ${await containerOf('datanode2')}`);
  expect(run.stderr).not.toContain('completed successfully');
  expect(await run.done).toMatchObject({ code: 0 });
  await expectAsLocal('survived', 'build r.tsv --capacity 60000');
});

thorough('HDFS outlives down and up', async () => {
  await box.ok('cluster down');
  await box.ok('cluster up');
  expect((await box.ok('convert', INPUT, '-', DOCKER)).stdout).toBe(box.read('r.tsv'));
});

/** Clusters that are set up otherwise than ours. */
import { ratings, sizesOf } from '../../support/data';
import { expectSameAsLocal } from '../../support/every-job';
import { Sandbox, until } from '../../support/sandbox';
import { BLOOMSTREAM, within, wrapHadoop } from './support';

const rated = ratings(3000);
const FILES = { 'r.tsv': rated.text };
const HADOOP = '--engine hadoop';
const LOCAL_RUNNER = '-D mapreduce.framework.name=local';

/** Gives a sandbox a copy of the cluster's settings, with more of MapReduce's. */
async function configure(box, settings) {
  await box.shell('cp -R "$HADOOP_CONF_DIR" conf');
  const added = Object.entries(settings).map(
    ([name, value]) => `<property><name>${name}</name><value>${value}</value></property>`,
  );
  const site = box.read('conf/mapred-site.xml');
  box.write('conf/mapred-site.xml', site.replace('</configuration>', `${added.join('')}$&`));
  box.env.HADOOP_CONF_DIR = 'conf';
}

test.concurrent(
  'compressed output, a large sort buffer, a quoted JVM option and a relative scratch folder',
  async () => {
    const box = new Sandbox({ ...FILES, 'few.tsv': ratings(50, 2).text });
    await configure(box, {
      'mapreduce.output.fileoutputformat.compress': true,
      'mapreduce.task.io.sort.mb': 358,
      'yarn.app.mapreduce.am.command-opts':
        "-Xmx1g -XX:+UseG1GC -XX:OnOutOfMemoryError='kill -9 %p'",
    });
    const join = 'join r.tsv few.tsv --on tconst --strategy repartition';
    await expectSameAsLocal(box, [join], [HADOOP, '-D bloomstream.scratch=relative']);
  },
);

test.concurrent(
  "under the local runner, the user's files never stand in for side files",
  async () => {
    const box = new Sandbox({ ...FILES, 'counts.tsv': '7\t1\n', 'sources.json': '[]' });
    await expectSameAsLocal(box, ['build r.tsv'], [HADOOP, LOCAL_RUNNER]);
    expect(box.read('counts.tsv')).toBe('7\t1\n');
  },
);

test.concurrent('a failed file command keeps the finished steps, in a private folder', async () => {
  const [box, folder] = [new Sandbox(FILES), `/resumed-${process.pid}`];
  // After the job, a quota lets no further name be made beside the output.
  wrapHadoop(
    box,
    `if [[ $2 == *streaming* ]]; then
       "$HADOOP_HOME/bin/hadoop" "$@" && exec hdfs dfsadmin -setQuota 1 ${folder} 2>/dev/null
     fi`,
  );
  const count = [`count r.tsv -o hdfs://${folder}/out`, HADOOP, LOCAL_RUNNER];
  expect(await box.refused(1, ...count)).toContain('quota');
  const { stdout } = await box.shell(`hdfs dfsadmin -clrQuota ${folder}; hadoop fs -ls ${folder}`);
  expect(stdout).toMatch(/^drwx------ .*\.out\.bloomstream-/m);
  expect((await box.ok(...count, '--resume')).stderr).toContain('finished in an earlier run');
  expect((await box.shell(`hadoop fs -ls -C ${folder}`)).stdout).toBe(`${folder}/out\n`);
});

test.concurrent('a job waits for a cluster that has no worker yet', async () => {
  const box = new Sandbox(FILES);
  // The job's client is held back, and YARN is said to be empty, until it has been asked.
  wrapHadoop(
    box,
    `asked='${box.path('asked')}'
     case "$1 $2" in
       *NodeCLI*) echo once >>"$asked"; echo 'Total Nodes:0'; exit ;;
       *streaming*)
         echo 'Connecting to ResourceManager'
         for _ in {1..120}; do [[ -s $asked ]] || sleep 1; done
         sleep 2 ;;
     esac`,
  );
  const run = box.begin('build r.tsv --capacity 3000 -o out --json', HADOOP, LOCAL_RUNNER);
  await until('the question', () => box.list().includes('asked'));
  expect(sizesOf(JSON.parse((await run.done).stdout))).toEqual(rated.sizes);
});

/** BLOOMSTREAM_OTHER_NODE is the binary of another release. */
test("with Hadoop's own defaults, tasks pass the memory checks under each Node", async () => {
  const box = new Sandbox(FILES);
  const node = process.env.BLOOMSTREAM_OTHER_NODE ?? process.execPath;
  const spread = `--strategy per-row --capacity 3000 -D mapreduce.job.ubertask.enable=false --mappers 1`;
  await within(
    box,
    'with-hadoop.sh --stock',
    `${BLOOMSTREAM} run r.tsv --format ribbon -o own --json ${HADOOP} >own.json
     ${BLOOMSTREAM} run r.tsv --format ribbon -o other --json ${HADOOP} --node-binary '${node}' >other.json
     ${BLOOMSTREAM} build r.tsv ${spread} -o combined --json ${HADOOP} --node-binary '${node}' >combined.json`,
  );
  for (const name of ['own', 'other', 'combined'])
    expect(sizesOf(JSON.parse(box.read(`${name}.json`)))).toEqual(rated.sizes);
});

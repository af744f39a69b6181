import { readFileSync } from 'node:fs';
import { ratings } from '../../support/data';
import { Sandbox } from '../../support/sandbox';
import { CAT, COMPRESSING, withEngine } from './engine';

const MIB = 2 ** 20;
const YARN = [
  'spark.master=yarn',
  `spark.yarn.jars=local:${process.env.SPARK_HOME}/jars/*`,
  'spark.executor.instances=1',
  'spark.ui.enabled=false',
  'spark.yarn.appMasterEnv.SPARK_LOCAL_IP=127.0.0.1',
  'spark.executorEnv.SPARK_LOCAL_IP=127.0.0.1',
  // With less, Spark's own application master fails this YARN's check of virtual memory.
  'spark.yarn.am.memoryOverhead=768',
  'spark.yarn.am.extraJavaOptions=-XX:TieredStopAtLevel=1',
  'spark.executor.extraJavaOptions=-XX:TieredStopAtLevel=1',
];

test("the user's defaults send a job to YARN, whose tasks read Parquet where it lies", async () => {
  const defaults = [...YARN, ...COMPRESSING, 'spark.submit.deployMode=cluster'];
  const box = new Sandbox({
    'r.tsv': ratings(20_000).text,
    'conf/spark-defaults.conf': defaults.join('\n'),
  });
  const folder = `hdfs:///yarn-${process.pid}`;
  await box.ok('convert r.tsv r.parquet');
  await box.ok('put r.parquet', folder);
  await box.ok('build r.parquet -o local');
  const { stderr } = await box.ok(
    `build ${folder}/r.parquet -o ${folder}/set --engine spark --verbose`,
    { env: { SPARK_CONF_DIR: box.path('conf') } },
  );
  expect(stderr.match(/Submitted application application_/g)).toHaveLength(1);
  expect(stderr).not.toMatch(/memory limit|Lost task/);
  expect(await box.json(`inspect ${folder}/set`)).toEqual(await box.json('inspect local'));
});

test('a task gets the memory that its step needs, though the executors were sized for less', async () => {
  const box = new Sandbox({
    'in.txt': 'a\nb\n',
    'cat.js': CAT,
    // YARN looks every second.
    'hungry.js': `globalThis.kept = Buffer.alloc(${1900 * MIB}, 1); setTimeout(() => { ${CAT} }, 3000);`,
  });
  const D = [...YARN, 'spark.task.maxFailures=1'];
  await withEngine(box, { D, mappers: 1 }, {}, async (step, engine) => {
    const first = await step('cat.js', { path: box.path('in.txt'), bytes: 4 });
    const [file] = await engine.fetch(await step('hungry.js', first, { memoryBytes: 2000 * MIB }));
    expect(readFileSync(file, 'utf8')).toBe('a\nb\n');
  });
});

/** What a shared cluster does to a job: failovers, Kerberos, quiet logs, permissions and memory checks. */
import { range, ratings, sizesOf } from '../../support/data';
import { Sandbox, thorough } from '../../support/sandbox';
import { holding, jobFiles } from '../../support/scripts';
import { BLOOMSTREAM, within, wrapHadoop } from './support';

const rated = ratings(3000);
const FILES = { 'r.tsv': rated.text };
const HADOOP = '--engine hadoop';
const CONTAINERS = '-D mapreduce.job.ubertask.enable=false';
const POLICIES = 'hadoop org.apache.hadoop.hdfs.tools.StoragePolicyAdmin';
const folder = `hdfs:///shared-${process.pid}`;

test.concurrent(
  "a job's state and counters come from YARN when its client logs nothing",
  async () => {
    const box = new Sandbox(FILES);
    wrapHadoop(box, '[[ $2 != *streaming* ]] || export HADOOP_ROOT_LOGGER=WARN,console');
    await box.ok('count r.tsv -o local');
    await box.ok('count r.tsv -o quiet', HADOOP);
    expect(box.contents('quiet')).toEqual(box.contents('local'));
  },
);

test.concurrent('a result that is replaced keeps its mode, its ACL and its policy', async () => {
  const [box, out] = [new Sandbox(FILES), `${folder}/private`];
  const standing = async () =>
    (await box.shell(`hadoop fs -getfacl ${out}; ${POLICIES} -getStoragePolicy -path ${out}`))
      .stdout;
  await box.ok(`count r.tsv -o ${out}`);
  await box.shell(`hadoop fs -setfacl --set user::rwx,group::---,other::---,user:auditor:r-x ${out}
    ${POLICIES} -setStoragePolicy -path ${out} -policy WARM`);
  const before = await standing();
  await box.ok(`count r.tsv -o ${out} --overwrite`);
  expect(before).toMatch(/user:auditor:r-x[^]*other::---[^]*WARM/);
  expect(await standing()).toBe(before);
});

thorough(
  'a large result, and a file that is put again, are as private as those before',
  async () => {
    const [box, parent] = [new Sandbox({ 'r.tsv': ratings(120_000).text }), `${folder}/acl`];
    await box.ok('build r.tsv -o set');
    await box.ok(`count r.tsv -o ${parent}/out`);
    await box.ok(`put r.tsv ${parent}`);
    await box.shell(`hadoop fs -setfacl -m default:user:auditor:r-x,default:other::--- ${parent}/out
    hadoop fs -chmod 600 ${parent}/r.tsv`);
    await box.ok(`put r.tsv ${parent} --overwrite`);
    await box.ok(`filter set ${parent}/r.tsv -o ${parent}/out --overwrite`, HADOOP);
    const aclOf = async (name) => (await box.shell(`hadoop fs -getfacl ${parent}/${name}`)).stdout;
    expect(await aclOf('out/rows.txt')).toMatch(/user:auditor:r-x[^]*other::---/);
    expect(await aclOf('r.tsv')).toMatch(/group::---\nother::---/);
  },
);

thorough('a snapshot during the last step does not fail the finished job', async () => {
  const [box, parent] = [new Sandbox({ 'r.tsv': ratings(120_000).text }), `${folder}/snapshots`];
  await box.shell(`hadoop fs -mkdir -p ${parent}; hdfs dfsadmin -allowSnapshot ${parent}`);
  wrapHadoop(
    box,
    `if [[ $2 == *streaming* ]]; then
       "$HADOOP_HOME/bin/hadoop" "$@" && exec "$HADOOP_HOME/bin/hadoop" fs -createSnapshot ${parent} s$$
     fi`,
  );
  const join = 'join r.tsv r.tsv --on tconst --strategy repartition --reducers 2';
  await box.ok(join, `-o ${parent}/out`, HADOOP);
  const sorted = async (...words) => (await box.ok(...words)).stdout.split('\n').sort();
  expect(await sorted(`convert ${parent}/out --to tsv`)).toEqual(await sorted(join));
});

thorough('a job outlives a restart of the ResourceManager', async () => {
  const box = new Sandbox({ ...FILES, ...jobFiles('step result from input map ./hold.js') });
  box.write('hold.js', holding(box));
  await box.ok('job job.sh r.tsv -o local');
  await within(
    box,
    'with-hadoop.sh --recovery',
    `rm waiting; touch hold
     ${BLOOMSTREAM} job job.sh r.tsv -o out ${HADOOP} ${CONTAINERS} 2>said & job=$!
     timeout 200 sh -c 'until [ -e waiting ]; do sleep 1; done'
     kill -9 "$RESOURCEMANAGER_PID"
     timeout 200 sh -c 'until grep -q "does not answer" said; do sleep 1; done'
     yarn resourcemanager >restarted.log 2>&1 &
     trap "kill -9 $!" EXIT
     rm hold
     wait $job || { cat said >&2; exit 1; }`,
  );
  expect(box.contents('out')).toEqual(box.contents('local'));
});

thorough('under Kerberos, tasks read Parquet on a second file system', async () => {
  const box = new Sandbox(FILES);
  await box.ok('convert r.tsv r.parquet');
  await box.ok('build r.parquet --format ribbon -o local');
  await within(
    box,
    'with-hadoop.sh --kerberos',
    `KRB5CCNAME=none hadoop fs -ls "$SECOND_HDFS/" 2>refused || true
     ${BLOOMSTREAM} put r.parquet "$SECOND_HDFS/tmp/in"
     ${BLOOMSTREAM} build "$SECOND_HDFS/tmp/in/r.parquet" --format ribbon -o out ${HADOOP} ${CONTAINERS}`,
  );
  expect(box.read('refused')).toMatch(/Client cannot authenticate/);
  expect(box.contents('out')).toEqual(box.contents('local'));
});

thorough(
  "xz, zstd and quoted line breaks are read under YARN's check of virtual memory",
  async () => {
    const noted = range(3000).map((i) => `${rated.keys[i]},${rated.classes[i]},"one\ntwo"\n`);
    const box = new Sandbox({
      ...FILES,

      'r.csv': `tconst,averageRating,note\n${noted.join('')}`,
    });
    // The largest dictionary of any preset, of 64 MiB.
    await box.shell('xz -9 --keep r.tsv; zstd -q r.tsv');
    const inputs = ['r.tsv.xz', 'r.tsv.zst', 'r.csv --multiline'];
    const builds = inputs.map(
      (input, i) =>
        `${BLOOMSTREAM} build hdfs:///in/${input} --format ribbon -o ${i} --json ${HADOOP} ${CONTAINERS} >${i}.json`,
    );
    await within(
      box,
      'with-hadoop.sh --stock',
      `${BLOOMSTREAM} put r.tsv.xz r.tsv.zst r.csv /in\n${builds.join('\n')}`,
    );
    for (const i of inputs.keys())
      expect(sizesOf(JSON.parse(box.read(`${i}.json`)))).toEqual(rated.sizes);
  },
);

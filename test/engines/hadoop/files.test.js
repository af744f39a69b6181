import { join } from 'node:path';
import { range, ratings, sizesOf, table } from '../../support/data';
import { ROOT, Sandbox } from '../../support/sandbox';
import { wrapHadoop } from './support';

const rated = ratings(3000);
const folder = `hdfs:///files-${process.pid}`;

test.concurrent('the committed jar is what its source compiles to', () =>
  new Sandbox().shell(
    `'${join(ROOT, 'java')}'/build.sh fresh.jar
     mkdir fresh committed
     (cd fresh; jar -xf ../fresh.jar)
     (cd committed; jar -xf '${join(ROOT, 'java', 'bloomstream-files.jar')}')
     diff -r fresh committed`,
  ),
);

test.concurrent(
  'a late line break in quotes fails the job, until --multiline is passed',
  async () => {
    const rows = range(30_000, (i) => `key${i},7,x\n`).join('');
    const long = `"late",8,"${'a line\n'.repeat(100_000)}"\n`;
    const box = new Sandbox({ 'late.csv': `id,rating,text\n${rows}${long}${rows}` });
    await box.ok('put late.csv', [folder]);
    const count = `count ${folder}/late.csv --engine hadoop --mappers 2 -o out`;
    expect(await box.refused(1, count)).toContain('--multiline');
    expect(sizesOf(await box.json(count, '--multiline'))).toEqual({ 7: 60_000, 8: 1 });
  },
);

test.concurrent('a thousand files cost a handful of JVMs, whose chatter is no row', async () => {
  const parts = range(1000, (i) => [`many/${i}.tsv`, table(rated.rows.slice(3 * i, 3 * i + 3))]);
  const box = new Sandbox(Object.fromEntries(parts));
  wrapHadoop(
    box,
    `echo "$1" >>'${box.path('starts')}'
     echo '[0.002s][warning][perf,memops] Cannot use file /tmp/hsperfdata'
     echo 'hadoop-env.sh: line 3: /opt/tools.sh: No such file or directory' >&2`,
  );
  await box.ok('put many', [folder]);
  const built = await box.json(`build ${folder}/many --no-header --capacity 3000 -o out`);
  expect(sizesOf(built)).toEqual(rated.sizes);
  expect(box.read('starts').trim().split('\n').length).toBeLessThan(8);
});

test.concurrent.each([
  ['s3://bucket/out', /Hadoop knows no file system s3:\/\/; write s3a:\/\//],
  ['s3a://bucket/out', /lacks the class \S+S3AFileSystem; put the jars of hadoop-aws/],
  ['hfds:///out', /Hadoop knows no file system hfds:\/\/; check the spelling/],
])('%s is refused, with what is missing', async (url, sentence) => {
  const box = new Sandbox({ 'r.tsv': rated.text }, { HADOOP_CLASSPATH: '' });
  expect(await box.refused(1, 'count r.tsv -o', [url])).toMatch(sentence);
  expect(box.list()).toEqual(['r.tsv']);
});

test.concurrent('file://, viewfs:// and webhdfs:// are read and written', async () => {
  const box = new Sandbox({ 'r.tsv': rated.text });
  const web = await box.shell(
    `grep -A1 dfs.namenode.http-address "$HADOOP_CONF_DIR/hdfs-site.xml"`,
  );
  const [address] = /127\.0\.0\.1:\d+/.exec(web.stdout);
  const [first, second] = [`webhdfs://${address}/files-${process.pid}/web`, 'viewfs://v/mount'];
  const mount = `-D fs.viewfs.mounttable.v.link./mount=${folder}/web`;
  await box.ok('put r.tsv', [first]);
  await box.ok(`build ${second}/r.tsv -o ${second}/set`, mount);
  await box.ok(`merge ${first}/set ${first}/set -o file://${box.path('merged')}`);
  expect(await box.rows(`lookup merged ${rated.keys[5]}`)).toEqual([
    [rated.keys[5], rated.classes[5]],
  ]);
});

test.concurrent('doctor checks the paths and the settings that it is given', async () => {
  const box = new Sandbox({ 'r.tsv': rated.text }, { HADOOP_CLASSPATH: '' });
  const { code, stdout } = await box.run(
    `doctor r.tsv ${folder}/absent -o s3://bucket/out --engine hadoop`,
    '-D bloomstream.scratch=hfds:///scratch',
  );
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /FAIL +HDFS .*hfds.*\n.*\nok +input +r.tsv.*\nFAIL +input .*absent.*\nFAIL +output .*s3a/,
  );
});

test.concurrent('an earlier result outlives a failed run, and one killed in mid-move', async () => {
  const box = new Sandbox({ 'r.tsv': rated.text, 'bad.tsv': 'tt1\tn/a\t5\ntt2\tn/a\t5\n' });
  const out = `${folder}/kept/out`;
  await box.ok(`build r.tsv -o ${out}`);
  await box.shell(`hadoop fs -mv ${out} ${folder}/kept/.out.bloomstream-previous`);
  await box.refused(1, `build bad.tsv --no-header -o ${out} --overwrite`);
  const { filters } = await box.json(`inspect ${out}`);
  expect(sizesOf({ classes: filters })).toEqual(rated.sizes);
  expect(await box.refused(2, `count ${out}/counts.tsv --overwrite -o ${out}/.`)).toContain(
    'is part of the output',
  );
});

import { range, ratings, sizesOf, table } from '../../support/data';
import { manyRepeats } from '../../support/repeats';
import { Sandbox, THOROUGH } from '../../support/sandbox';
import { BLOOMSTREAM, sortedLines, within } from './support';

const HADOOP = '--engine hadoop';
const folderFor = (name) => `hdfs:///in-place-${process.pid}/${name}`;
const namesIn = async (box, folder) =>
  (await box.shell(`hadoop fs -ls -C ${folder}`)).stdout.match(/[^/\n]+$/gm);

/** Runs the command as a client that may write no file over 1 MiB, and holds it to 300 MB. */
async function confined(box, words) {
  box.write(
    'peak.cjs',
    `process.on('exit', () => require('fs').writeFileSync('peak', String(process.resourceUsage().maxRSS)));`,
  );
  const command = BLOOMSTREAM.replace("' '", "' -r ./peak.cjs '");
  const { stdout } = await box.shell(`ulimit -f 1024; ${command} ${words} ${HADOOP} --json`);
  expect(Number(box.read('peak'))).toBeLessThan(300 * 1024);
  return JSON.parse(stdout);
}

/** The last keys differ only in bytes that sort on either side of a tab. */
const KEYS = [
  ...range(20_000, (i) => `k${i}`),
  ...['\x01', '\b', '\v', 'é'].map((end) => `k1${end}`),
];
/** A join of 8 MB, and one bad row. */
const SIDES = {
  'left.tsv': table([['id', 'note'], ...KEYS.map((key, i) => [key, i % 7]), ['k7', 1, 'too many']]),
  'right.tsv': table([['id', 'text'], ...KEYS.map((key, i) => [key, `t${i}`.padEnd(400, '.')])]),
};
const JOIN = '--on id --strategy repartition';

test.concurrent(
  'a join far larger than the client may write is the same as a local one',
  async () => {
    const [box, folder] = [new Sandbox(SIDES), folderFor('join')];
    await box.ok('put left.tsv right.tsv', [folder]);
    const local = await box.json('join left.tsv right.tsv -o local', JOIN);
    const remote = await confined(
      box,
      `join ${folder}/left.tsv ${folder}/right.tsv ${JOIN} -o ${folder}/out`,
    );
    expect(remote).toMatchObject({
      rows: local.rows,
      rejected: 1,
      file: `${folder}/out/result.tsv`,
    });
    await box.shell(`hadoop fs -cat ${folder}/out/result.tsv | cmp - local/result.tsv`);
    expect((await box.shell(`hadoop fs -cat ${folder}/out/rejected.tsv`)).stdout).toContain(
      'left.tsv\t20006\t',
    );
    expect(await namesIn(box, folder)).toEqual(['left.tsv', 'out', 'right.tsv']);
  },
);

test.concurrent(
  'a ribbon set is built, asked, tested, used and updated where it lies',
  async () => {
    const rated = ratings(1_200_000);
    const some = table([['tconst', 'averageRating', 'numVotes'], ...rated.rows.slice(0, 90_000)]);
    const [box, folder] = [
      new Sandbox({ 'r.tsv': rated.text, 'some.tsv': some }),
      folderFor('ribbon'),
    ];
    await box.ok('put r.tsv some.tsv', [folder]);
    const set = `${folder}/set`;
    const built = await confined(box, `run ${folder}/r.tsv --format ribbon --reducers 2 -o ${set}`);
    expect(sizesOf(built)).toEqual(rated.sizes);
    expect(built.bytes).toBeGreaterThan(2 * 2 ** 20);

    const asked = range(20, (i) => i * 59_999);
    expect(await box.rows('lookup', [set, ...asked.map((i) => rated.keys[i])])).toEqual(
      asked.map((i) => [rated.keys[i], rated.classes[i]]),
    );
    const [tested] = await Promise.all([
      box.json(`test some.tsv --filters ${set} -o tested`, HADOOP),
      box.ok(`filter ${set} ${folder}/some.tsv -o ${folder}/kept`, HADOOP),
    ]);
    expect(tested).toMatchObject({ rows: 90_000, fpr: 0 });
    const kept = (await box.shell(`hadoop fs -cat ${folder}/kept/rows.txt`)).stdout;
    expect(kept).toMatch(/^tconst\t/);
    expect(sortedLines(kept).join('\n') === sortedLines(some).join('\n')).toBe(true);

    // The patch too is larger than the client may write.
    box.write('moved.tsv', table(rated.keys.slice(0, 120_000).map((key) => [key, 11])));
    box.write('gone.txt', `${rated.keys[asked[1]]}\n`);
    await box.ok('put moved.tsv', [folder]);
    const updated = await confined(box, `update ${set} ${folder}/moved.tsv --reducers 2`);
    expect(updated).toMatchObject({ changed: 120_000, newClasses: ['11'] });
    expect(await box.json(`update ${set} --remove gone.txt`)).toMatchObject({ removed: 1 });
    const found = await box.rows('lookup', [set, ...asked.slice(0, 4).map((i) => rated.keys[i])]);
    expect(found.map(([, name]) => name)).toEqual(['11', '', '11', rated.classes[asked[3]]]);
    expect((await namesIn(box, set)).filter((name) => /^patch-|^\./.test(name))).toHaveLength(3);
  },
);

test.concurrent('Bloom filters on HDFS gain keys', async () => {
  const box = new Sandbox({ 'a.txt': 'a\n', 'b.txt': 'b\n' });
  const set = folderFor('guava');
  await box.ok(`build a.txt --single --format guava --capacity 10 -o ${set}`);
  await box.ok(`update ${set} b.txt`);
  expect((await box.rows(`lookup ${set} a b c`)).join(' ')).toBe('a,all b,all c,');
});

test.concurrent(
  'on S3 a large result is part files, which are read back and replaced',
  async () => {
    const box = new Sandbox(SIDES);
    await box.ok('join left.tsv right.tsv -o local', JOIN);
    const { stderr } = await within(
      box,
      'with-s3.sh',
      `${BLOOMSTREAM} put left.tsv right.tsv s3a://bucket/in
     ${BLOOMSTREAM} count s3a://bucket/in/left.tsv --single -o s3a://bucket/out
     ${BLOOMSTREAM} join s3a://bucket/in/{left,right}.tsv ${JOIN} -o s3a://bucket/out --overwrite ${HADOOP}
     hadoop fs -ls -C s3a://bucket/ s3a://bucket/out >listing
     hadoop fs -cat 's3a://bucket/out/part-*' | cmp - local/result.tsv
     ${BLOOMSTREAM} convert s3a://bucket/out back.tsv
     hadoop fs -rm s3a://bucket/out/part-00001
     ! ${BLOOMSTREAM} convert s3a://bucket/out short.tsv
     ${BLOOMSTREAM} build left.tsv --single --format ribbon -o s3a://bucket/set
     echo k1 | ${BLOOMSTREAM} update s3a://bucket/set --remove -
     ${BLOOMSTREAM} lookup s3a://bucket/set k1 k2 >answers`,
    );
    expect(box.read('listing').match(/[^/\n]+$/gm)).toEqual(
      'in out _SUCCESS _bloomstream.json part-00000 part-00001 rejected.tsv'.split(' '),
    );
    expect(box.read('answers')).toBe('k1\t\nk2\tall\n');
    await box.ok('convert local expected.tsv');
    await box.shell('cmp back.tsv expected.tsv');
    expect(stderr).toContain('s3a://bucket/out is incomplete: part-00001 is missing');
  },
);

test.concurrent('tasks in containers read quoted UTF-16 where it lies', async () => {
  const rows = range(60_000, (i) => [`"clé ${i},\nand more"`, ['a', '"b,c"'][i % 2]]);
  const text = Buffer.from(`\ufeff${table([['key', 'kind'], ...rows], ',')}`, 'utf16le');
  const [box, folder] = [new Sandbox({ 'q.csv': text }), folderFor('quoted')];
  await box.ok('put q.csv', [folder]);
  const flags = '--key key --class kind --format ribbon --mappers 2 --reducers 2';
  const built = await confined(box, `run ${folder}/q.csv ${flags} -o ${folder}/set`);
  expect(sizesOf(built)).toEqual({ a: 30_000, 'b,c': 30_000 });
});

test.concurrent('an exact dedupe keeps its rows in order, and on the cluster', async () => {
  const [box, folder] = [new Sandbox(manyRepeats()), folderFor('dedupe')];
  await box.ok('put in.tsv', [folder]);
  const flags = `--exact --key id --mappers ${THOROUGH ? 12 : 4} -o ${folder}/out`;
  const { rows, repeats, file } = await confined(box, `dedupe ${folder}/in.tsv ${flags}`);
  expect(rows + repeats).toBe(600_000);
  await box.shell(`hadoop fs -cat ${file} | cmp - first.tsv`);
});

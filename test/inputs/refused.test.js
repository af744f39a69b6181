/** What is not read is refused by name, and a sound file is never called damaged. */
import { execFileSync } from 'node:child_process';
import { deflateSync } from 'node:zlib';
import { range } from '../support/data';
import { CLI, Sandbox } from '../support/sandbox';

const ROWS = 'id,n\na,1\nb,2\n';

test.each([
  ['Delta', { 't/_delta_log/0.json': '{}', 't/day=1/a.csv': ROWS }, ['t', 't/day=1']],
  ['Hudi', { 't/.hoodie/hoodie.properties': '#', 't/a.csv': ROWS }, ['t']],
  [
    'Iceberg',
    { 't/metadata/v1.metadata.json': '{}', 't/data/day=1/a.csv': ROWS },
    ['t', 't/data', 't/data/day=1'],
  ],
])('a %s table is refused, and so is a part or an archive of it', async (kind, files, paths) => {
  const box = new Sandbox(files);
  execFileSync('tar', ['cf', 't.tar', 't'], { cwd: box.folder });
  for (const path of [...paths, 't.tar'])
    expect(await box.refused(1, 'convert', path)).toMatch(new RegExp(`${kind} table.*export it`));
});

test.each([
  ['README.md', 'Exported, on Monday\nAsk us, please\n', 'a document'],
  ['b.jsonl', '{"id":"c"}\n', 'JSON Lines'],
  ['notes', 'Exported on Monday\nAsk the team\n', 'a list'],
])(
  'a folder of CSV with %s is refused, and its files may still be named',
  async (name, text, kind) => {
    const box = new Sandbox({ 't/a.csv': ROWS, [`t/${name}`]: text });
    expect(await box.refused(1, 'convert t')).toContain(`t/${name} is ${kind}`);
    await box.ok('count t/a.csv --single -o out', `t/${name}`);
  },
);

const block = Buffer.from('0000000d0000000f0d30', 'hex');
test.each([
  ['part.snappy', Buffer.concat([block, Buffer.from(ROWS)]), 'snappy'],
  ['part.lz4', Buffer.concat([block, Buffer.from(ROWS)]), 'lz4'],
  ['part', Buffer.concat([block, Buffer.from(ROWS)]), 'Snappy or LZ4'],
  ['part.deflate', deflateSync(ROWS), 'deflate'],
  ['part', deflateSync(ROWS), 'deflate'],
])("Hadoop's codec of %s is named", async (name, bytes, codec) => {
  const box = new Sandbox({ [name]: bytes });
  for (const command of ['convert', 'dedupe'])
    expect(await box.refused(1, command, name)).toContain(`${codec} codec; pipe it through`);
});

test('plain text is read whatever its name', async () => {
  expect(await new Sandbox({ 't.snappy': ROWS }).rows('convert t.snappy')).toHaveLength(3);
});

describe('xz', () => {
  const text = `id,n\n${range(4, (i) => `k${i},${i % 3}\n`).join('')}`;
  // Python's lzma module packed that text, three times over, in these ways.
  const FILES = {
    sha256:
      '/Td6WFoAAArh+wyhAgAhARYAAAB0L+Wj4ABKABxdADSZAYV+nrGpbuosnIeTIgPI0tDgD+cMB7QqAAAAvt6ubnoo06k4UjCBldQIFyx+j5gKpUcILImEq/cRAXAAAVBLZ3AzexibS5oBAAAAAApZWg==',
    unchecked:
      '/Td6WFoAAAD/EtlBAgAhARYAAAB0L+Wj4ABKABxdADSZAYV+nrGpbuosnIeTIgPI0tDgD+cMB7QqAAAAAAEwS8Abzh4Gcp56AQAAAAAAWVo=',
    'large-dictionary':
      '/Td6WFoAAAFpIt42AgAhASAAAAAJiKV24ABKAB1dADSZAYV+nrGpbuosnIWCmJtNTmZRKgrM580JhAAAAAAAAI3zeOQAATVLhe+5Y5BCmQ0BAAAAAAFZWg==',
    bcj: '/Td6WFoAAATm1rRGAgEEACEBFgANhjUf4ABKABxdADSZAYV+nrGpbuosnIeTIgPI0tDgD+cMB7QqAAAAFgvkjdMVsMMAAThLyJEX1h+2830BAAAAAARZWg==',
  };
  const bytesOf = (name) => Buffer.from(FILES[name], 'base64');

  test.each(['sha256', 'unchecked', 'large-dictionary'])('%s is read', async (name) =>
    expect((await new Sandbox({ t: bytesOf(name) }).ok('dedupe t')).stdout).toBe(text),
  );

  test('streams may follow each other, with padding', async () => {
    const box = new Sandbox({
      t: Buffer.concat([bytesOf('sha256'), Buffer.alloc(8), bytesOf('unchecked')]),
    });
    expect((await box.json('count t --lines -o out')).rows).toBe(30);
  });

  test('a filter is refused by name', async () =>
    expect(await new Sandbox({ t: bytesOf('bcj') }).refused(1, 'convert t')).toMatch(
      /BCJ.*`xz -dc`/,
    ));
});

test('zstd with the longest window is read', async () => {
  const frame = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0xa8, (ROWS.length << 3) | 1, 0, 0]);
  const box = new Sandbox({ t: Buffer.concat([frame, Buffer.from(ROWS)]) });
  expect((await box.ok('dedupe t')).stdout).toBe(ROWS);
});

test('a set in a pipe is refused as that', async () => {
  const run = await new Sandbox().start('bash', ['-c', `node '${CLI}' lookup <(echo) a`]).done;
  expect(run).toMatchObject({ code: 1, stderr: expect.stringContaining('is a pipe') });
});

test('too many columns are refused, but not where only a key is needed', async () => {
  const box = new Sandbox({
    csv: `${range(100_001).join()}\n`,
    flat: range(11_000, (i) => `{"id":${i},"n${i}":1}\n`).join(''),
    nested: range(11_000, (i) => `{"id":${i},"by":{"n${i}":1}}\n`).join(''),
  });
  expect(await box.refused(1, 'convert csv')).toContain('the limit is 100,000');
  expect(await box.refused(1, 'convert flat')).toContain('the limit of 10,000');
  expect(await box.refused(1, 'join nested nested --on id')).toContain('the limit of 10,000');
  expect((await box.json('count flat --key id --single -o out')).rows).toBe(11_000);
  await box.ok('convert nested nested.parquet');
  expect((await box.ok('convert nested.parquet --to jsonl')).stdout).toBe(box.read('nested'));
});

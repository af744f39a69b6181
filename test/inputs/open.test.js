/** Every way of giving a table, to every kind of command. */
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { BloomstreamError } from '../../src/base/errors';
import { decompress } from '../../src/compression/codecs';
import { ZstdDecoder } from '../../src/compression/zstd';
import { Renderer } from '../../src/parquet/read/flat';
import { readAll } from '../support/reading';
import { ROOT, Sandbox } from '../support/sandbox';

const TEXT = 'id,n\na,1\nb,2\na,3\n';
const box = new Sandbox({
  'plain.csv': TEXT,
  gzip: gzipSync(TEXT),
  utf16: Buffer.from(`\ufeff${TEXT}`, 'utf16le'),
  'parts/1.csv': 'id,n\na,1\nb,2\n',
  'parts/2.csv': 'id,n\na,3\n',
  'hive/n=1/part': 'id\na\n',
  'hive/n=2/part': 'id\nb\n',
  'hive/n=3/part': 'id\na\n',
});

beforeAll(async () => {
  await box.shell('tar -cJf tar.xz parts/1.csv parts/2.csv; tar -cJf more.tar.xz plain.csv');
  await box.ok('convert plain.csv parquet --to parquet');
  await box.ok('build plain.csv --key id --class n -o set');
});

const FILES = ['plain.csv', 'gzip', 'utf16', 'tar.xz', 'parquet'];
const fieldsOf = ({ stdout }) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => line.split(/[,\t]/).join(' '));

describe.each([...FILES, 'parts', 'hive'])('%s', (name) => {
  test('is read by a job, and by each streaming command', async () => {
    expect(await box.json(`count ${name} --key id --class n -o ${name}.counts`)).toMatchObject({
      rows: 3,
    });
    expect(fieldsOf(await box.ok(`dedupe ${name} --key id`))).toEqual(['id n', 'a 1', 'b 2']);
    expect(fieldsOf(await box.ok(`lookup set --input ${name} --key id`))).toEqual([
      'a 1 3',
      'b 2',
      'a 1 3',
    ]);
  });

  if (!FILES.includes(name)) return;
  test('is read from a pipe too, and by a bare task', async () => {
    const input = readFileSync(box.path(name));
    expect(fieldsOf(await box.ok('dedupe --key id', { input }))).toEqual(['id n', 'a 1', 'b 2']);
    expect(fieldsOf(await box.ok('filter set - --key id --only 2', { input }))).toEqual([
      'id n',
      'b 2',
    ]);
    const counts = await box.shell(
      `cat ${name} | '${ROOT}/dist/mappers/count.js' --key n --class id`,
    );
    expect(fieldsOf(counts)).toEqual(['a 2', 'b 1']);
  });
});

test('dedupe takes no line for a whole row if it is not one', async () => {
  box.write('swapped.csv', 'n,id\na,1\n');
  await box.ok('convert swapped.csv swapped --to parquet');
  expect(fieldsOf(await box.ok('dedupe parquet parquet'))).toEqual(['id n', 'a 1', 'b 2', 'a 3']);
  expect(fieldsOf(await box.ok('dedupe parquet swapped'))).toEqual([
    'id n',
    'a 1',
    'b 2',
    'a 3',
    '1 a',
  ]);
  expect(fieldsOf(await box.ok('dedupe hive hive --header'))).toEqual([
    'id n',
    'a 1',
    'b 2',
    'a 3',
  ]);
});

test('an empty file is warned of by its own name', async () => {
  box.write('some/1.csv', TEXT);
  box.write('some/2.csv', 'id,n\n');
  box.write('none.csv', '');
  for (const [input, empty] of [
    ['some', 'some/2.csv'],
    ['none.csv', 'none.csv'],
  ]) {
    const { stderr } = await box.ok(`lookup set --input ${input} --key id`);
    expect(stderr.match(/\S+(?= is empty)/g)).toEqual([empty]);
  }
});

test('two .tar.xz files are both built', async () => {
  expect(await box.json('build tar.xz more.tar.xz --key id --class n -o both')).toMatchObject({
    rows: 6,
  });
});

test('a process that has nothing left to wait for, and is not done, fails', async () => {
  // The table's first read never ends, and holds nothing open.
  box.write(
    'stall.cjs',
    `require('node:fs').createReadStream = () => new (require('node:stream').PassThrough)();`,
  );
  const { code, stderr } = await box.run('count /dev/null -o stalled', {
    env: { NODE_OPTIONS: '-r ./stall.cjs' },
  });
  expect([code, stderr]).toEqual([1, expect.stringContaining('the work stopped unfinished')]);
});

describe('a defect is not reported as damage', () => {
  const defect = new TypeError('a defect');
  const raise = () => {
    throw defect;
  };
  afterEach(() => jest.restoreAllMocks());

  test('in Parquet', async () => {
    jest.spyOn(Renderer.prototype, 'render').mockImplementation(raise);
    await expect(readAll(box.path('parquet'))).rejects.toBe(defect);
  });

  test('in zstd', async () => {
    jest.spyOn(ZstdDecoder.prototype, 'push').mockImplementation(raise);
    await expect(decompress([Buffer.of(1)], 'zstd', 'file').next()).rejects.toBe(defect);
  });

  test.each(['gzip', 'bzip2', 'xz', 'deflate'])('in what feeds %s', async (codec) => {
    const failing = { [Symbol.asyncIterator]: () => ({ next: async () => raise() }) };
    await expect(decompress(failing, codec, 'file').next()).rejects.toBe(defect);
    async function* damaged() {
      yield Buffer.alloc(99, 255);
    }
    await expect(decompress(damaged(), codec, 'file').next()).rejects.toThrow(BloomstreamError);
  });
});

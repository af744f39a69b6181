import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { GrowingFilter } from '../../src';
import { random, range } from '../support/data';
import { CLI, ROOT, Sandbox, until } from '../support/sandbox';

const text = (lines) => lines.map((line) => `${line}\n`).join('');
const passed = async (box, flags, input) => (await box.ok('dedupe', flags, { input })).stdout;

/** A run whose stdin stays open. */
function follow(box, flags) {
  const child = spawn(process.execPath, [CLI, 'dedupe', ...flags.split(' ')], {
    cwd: box.folder,
    timeout: 120_000,
    killSignal: 'SIGKILL',
  });
  let stdout = '';
  child.stdout.on('data', (bytes) => (stdout += bytes));
  const closed = once(child, 'close');
  return {
    async exchange(input, expected) {
      child.stdin.write(input);
      await until('the lines to come out', () => stdout.length >= expected.length);
      expect(stdout).toBe(expected);
    },
    stop: async (signal) => (child.kill(signal), (await closed)[0]),
  };
}

test('each line passes once, byte for byte and in order, across files of any packing', async () => {
  const { below } = random(1);
  const odd = ['', ' ', 'a', 'a\r', 'a ', '\xff\xfe', 'tab\t"', 'x'.repeat(700_000)];
  const lines = [
    ...range(150_000, () => `k${below(90_000)}`.padEnd(below(3) * 16, '.')),
    ...odd,
    ...odd,
    'last',
  ];
  const bytes = (some) => Buffer.from(text(some), 'latin1');
  const box = new Sandbox({
    'in/1': bytes(lines.slice(0, 70_000)),
    'in/2': gzipSync(bytes(lines.slice(70_000)).subarray(0, -1)),
  });
  const { stderr } = await box.shell(`node '${CLI}' dedupe in -p 1e-12 | cat > out`);
  expect(readFileSync(box.path('out')).equals(bytes([...new Set(lines)]))).toBe(true);
  expect(stderr).toContain('1.00e-12 of new lines may have been dropped');
});

test('no more than p of new lines are dropped, and the same ones from a pipe as from a file', async () => {
  const input = text(range(400_000, (i) => `k${i}`));
  const box = new Sandbox({ input });
  const piped = await passed(box, '-p 0.01', input);
  const kept = piped.split('\n').length - 1;
  expect(kept).toBeGreaterThan(396_000);
  expect(kept).toBeLessThan(400_000);
  expect(piped === (await passed(box, 'input -p 0.01'))).toBe(true);
});

test('rows pass once by their key, and those without one by their whole text', async () => {
  const rows = [
    'n,id',
    '1,007',
    '2,"7"',
    '"a\nb",8',
    '3,',
    '3,',
    '4,',
    '5,x',
    'n,id',
    '6,8',
    '7,9,9',
    '7,9,9',
    '8,9',
  ];
  const box = new Sandbox({
    'a.csv': text(rows),
    'b.csv': 'n,id\r\n9,9\r\n9,10\r\n',
    'c.csv': 'id,n\n1,1\n',
  });
  const { stdout, stderr } = await box.ok('dedupe a.csv b.csv --key id --key-type long');
  expect(stdout).toBe(
    text(['n,id', '1,007', '"a\nb",8', '3,', '4,', '5,x', '7,9,9', '8,9', '9,10']),
  );
  expect(stderr).toMatch(/\d rows had no usable key/);
  expect(await passed(box, 'b.csv c.csv --key id')).toBe('n,id\n9,9\n9,10\n1,1\n');
  expect(await box.refused(2, 'dedupe a.csv --delimiter tab')).toContain('needs --key');
});

test.each([
  ['', 'Ab\naB\nStraße\nSTRASSE\nb\n', 'Ab\nStraße\nb\n'],
  ['--key user.id', '{"user":{"id":"É"}}\n{"user":{"id":"é"},"n":1}\n', '{"user":{"id":"É"}}\n'],
])('--ignore-case %s', async (flags, input, expected) => {
  expect(await passed(new Sandbox(), `--ignore-case ${flags}`, input)).toBe(expected);
});

describe('--state', () => {
  test.each([
    ['SIGINT', 130, '', ''],
    ['SIGTERM', 143, ' --key id', 'id\n'],
  ])(
    'is saved on %s while the pipe is quiet, and is for one run at a time',
    async (signal, code, key, header) => {
      const box = new Sandbox();
      const flags = `--state seen${key}`;
      const run = follow(box, flags);
      await run.exchange(`${header}a\n`, `${header}a\n`);
      await run.exchange('a\nb\nhalf', `${header}a\nb\n`);
      expect(await box.refused(1, 'dedupe', flags)).toMatch(/seen is in use by process \d+/);
      expect(await run.stop(signal)).toBe(code);
      expect(box.list()).toEqual(['seen']);
      expect(await passed(box, flags, `${header}b\nhalf\na\n`)).toBe(`${header}half\n`);
    },
  );

  test('outlives a killed run as it was', async () => {
    const box = new Sandbox();
    await passed(box, '--state seen', 'a\n');
    const run = follow(box, '--state seen');
    await run.exchange('a\nb\n', 'b\n');
    await run.stop('SIGKILL');
    expect(await passed(box, '--state seen', 'a\nb\n')).toBe('b\n');
  });

  test.each([
    ['', ''],
    [' --key id,n', 'id,n\n'],
  ])('is saved as the run goes on%s', async (key, header) => {
    const box = new Sandbox();
    const run = follow(box, `--state seen --save-every 1${key}`);
    await run.exchange(`${header}a,1\n`, `${header}a,1\n`);
    await until(
      'a save',
      () => box.list().includes('seen') && box.read('seen').includes('"keys":1'),
    );
    await run.stop('SIGKILL');
    expect(await passed(box, `--state seen${key}`, `${header}a,1\na,2\n`)).toBe(`${header}a,2\n`);
  });

  test("names another host's lock, and the command that clears it", async () => {
    const box = new Sandbox({ "it's.lock/lock": JSON.stringify({ host: 'gone', pid: 1 }) });
    const refusal = await box.refused(1, "dedupe --state it's");
    expect(refusal).toContain('process 1 on gone');
    await box.shell(/rm -r .*/.exec(refusal)[0]);
    expect(await passed(box, "--state it's", 'a\n')).toBe('a\n');
  });

  test('remembers nothing of a file that was never finished', async () => {
    const box = new Sandbox({ 'in.csv': 'id,n\n1,a\n2,"a\tb"\n' });
    await box.refused(1, 'dedupe in.csv --key id --state seen --file out.tsv');
    expect(box.list()).toEqual(['in.csv']);
    await box.ok('dedupe in.csv --key id --state seen --file out.csv');
    expect(box.read('out.csv')).toBe(box.read('in.csv'));
    expect(await passed(box, 'in.csv --key id --state seen')).toBe('id,n\n');
    expect(await box.refused(2, 'dedupe in.csv --key id,n --state seen')).toContain(
      'string, string',
    );
  });

  test('forgets the lines that could not be written', async () => {
    const box = new Sandbox({ input: 'a\nb\n' });
    const full = await box.start('bash', [
      '-c',
      `node '${CLI}' dedupe input --state seen > /dev/full`,
    ]).done;
    expect(full).toMatchObject({ code: 1, stderr: expect.stringContaining('disk is full') });
    expect(await passed(box, 'input --state seen')).toBe('a\nb\n');
    expect(GrowingFilter.fromBytes(readFileSync(box.path('seen'))).n).toBe(2);
  });

  test('is left alone if it is damaged, something else, or made in another way', async () => {
    const box = new Sandbox({ notes: 'mine\n' });
    await passed(box, '--state seen', 'a\n');
    box.write('damaged', readFileSync(box.path('seen')).fill(1, 5000, 5001));
    const before = box.contents('.');
    expect(await box.refused(1, 'dedupe --state damaged')).toContain('checksum');
    expect(await box.refused(1, 'dedupe --state notes')).toContain('not a growing filter');
    expect(await box.refused(2, 'dedupe --state seen -p 0.1')).toContain('-p 0.0001');
    expect(await box.refused(2, 'dedupe --state seen --key 1')).toContain('whole lines');
    expect(box.contents('.')).toEqual(before);
  });

  test('of version 1 still opens, whole', async () => {
    const box = new Sandbox();
    copyFileSync(join(ROOT, 'test/fixtures/state/v1'), box.path('seen'));
    const keys = readFileSync(join(ROOT, 'test/fixtures/stored-keys.tsv'), 'utf8');
    expect(await passed(box, '--state seen', `${keys}new\n`)).toBe('new\n');
  });
});

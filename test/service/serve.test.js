import { once } from 'node:events';
import { cpSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { loadFilters } from '../../src';
import { createHandler } from '../../src/service';
import { range, table } from '../support/data';
import { Sandbox, until } from '../support/sandbox';
import { startService } from '../support/service';

const KEYS = [...range(2000, (i) => `k${i}`), 'a b+c&d=é'];
const listed = (name) => table([['key', 'kind'], ...KEYS.map((key) => [key, name])]);
const box = new Sandbox({
  ...Object.fromEntries([...'abc'].map((name) => [`${name}.tsv`, listed(name)])),
  'ids.txt': '1\n2\n',
});
const build = (folder, name, format = 'ribbon') =>
  box.ok(`build ${name}.tsv --class kind -p 1e-9 --format ${format} --overwrite -o ${folder}`);

const started = [];
const start = async (...args) => started[started.push(await startService(box, ...args)) - 1];
afterAll(() => Promise.all(started.map(({ stop }) => stop())));

/** A connection that has sent this much. */
async function sending(port, head) {
  const socket = connect(port, '127.0.0.1').setTimeout(30_000, () => socket.destroy());
  await once(socket, 'connect');
  socket.write(head);
  return socket;
}
const postHead = (length) =>
  `POST /lookup HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${length}\r\n\r\n`;

let service;
beforeAll(async () => {
  await build('set', 'a');
  service = await start('set');
});

test.each(['ribbon', 'classic', 'guava'])('a %s set answers each route', async (format) => {
  await build(format, 'a', format);
  const { ask, post } = await start(format);
  expect(await ask(`/lookup?${new URLSearchParams({ key: KEYS.at(-1) })}`)).toEqual([
    200,
    { key: KEYS.at(-1), classes: ['a'] },
  ]);
  expect(await post({ keys: ['nobody', ...KEYS] })).toEqual([
    200,
    { classes: [[], ...KEYS.map(() => ['a'])] },
  ]);
  expect(await post({ keys: [] })).toEqual([200, { classes: [] }]);
  expect((await ask('/health'))[1]).toMatchObject({
    format,
    classes: ['a'],
    keys: KEYS.length,
    version: expect.any(String),
  });
});

test('a wrong request gets its cause, and no key is logged', async () => {
  await box.ok('build ids.txt --single --key-type long -o ids');
  const { ask, post, stop } = await start('ids');
  expect(await post({ keys: [1, '02', 3] })).toEqual([200, { classes: [['all'], ['all'], []] }]);
  for (const [answer, status, cause] of [
    [ask('/lookup?key=secret'), 400, 'not a 64-bit integer'],
    [ask('/lookup'), 400, 'one key'],
    [ask('/lookup?key=1&key=2'), 400, 'one key'],
    [ask('/lookup?key=%ff'), 400, 'UTF-8'],
    [post('{"keys": [secret'), 400, 'not JSON'],
    [post('null'), 400, 'must be'],
    [post('{"keys": [9007199254740993]}'), 400, '2^53'],
    [post('{"keys": ["1.5", 1.0000000000000000001]}'), 400, 'whole number'],
    [post({ keys: ['\ud800'] }), 400, 'surrogate'],
    [post({ keys: [null] }), 400, 'must be a string'],
    [post({ keys: range(100_001) }), 413, '100,000'],
    [ask('/lookup', { method: 'PUT' }), 405, 'GET, POST'],
    [ask('/secret'), 404, 'routes'],
  ])
    expect(await answer).toEqual([status, { error: expect.stringContaining(cause) }]);
  const { code, stdout, stderr } = await stop();
  expect([code, stdout.split('\n').length, stderr]).toEqual([0, 2, '']);
});

test('too large a body is refused before it has come, or as soon as it is too large', async () => {
  const declared = await sending(service.port, postHead(16 * 2 ** 20 + 1));
  const chunked = await sending(
    service.port,
    'POST /lookup HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n',
  );
  chunked
    .on('error', () => {})
    .write(`${(17 * 2 ** 20).toString(16)}\r\n${' '.repeat(17 * 2 ** 20)}`);
  const answers = await Promise.all([declared, chunked].map((socket) => once(socket, 'data')));
  for (const [bytes] of answers) expect(String(bytes)).toMatch(/^HTTP\/1.1 413/);
  [declared, chunked].forEach((socket) => socket.destroy());
});

test('slow and vanished clients harm no other', async () => {
  const stalled = await Promise.all(
    range(50, () => sending(service.port, `${postHead(99)}{"keys":`)),
  );
  stalled.slice(25).forEach((socket) => socket.resetAndDestroy());
  expect(await service.ask('/lookup?key=k1')).toEqual([200, { key: 'k1', classes: ['a'] }]);
  stalled.forEach((socket) => socket.destroy());
  await service.ask('/health');
  expect(service.run.stderr).toBe('');
});

test('on loopback it refuses a foreign Host, unless that is allowed', async () => {
  const proxied = await start('set --allow-host Sets.example');
  const statusFor = async ({ port }, host) =>
    (
      await text(
        await sending(port, `GET /health HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`),
      )
    ).slice(9, 12);
  const hosts = [
    'LOCALHOST:1',
    '[::1]:80',
    'sets.example',
    '127.0.0.1.sets.example',
    'localhost.sets.example',
  ];
  expect(await Promise.all(hosts.map((host) => statusFor(service, host)))).toEqual([
    '200',
    '200',
    '403',
    '403',
    '403',
  ]);
  expect(await statusFor(proxied, 'sets.example')).toBe('200');
});

test('a token guards all but the page', async () => {
  const { ask, url } = await start('set', { BLOOMSTREAM_TOKEN: 'sesame' });
  const statusWith = async (path, authorization) =>
    (await ask(path, { headers: authorization && { authorization } }))[0];
  for (const path of ['/health', '/lookup?key=k1', '/%6Cookup?key=k1', '/health/'])
    expect(
      await Promise.all(
        [undefined, 'Bearer sesam', 'Bearer sesame!', 'sesame', 'bearer sesame'].map((each) =>
          statusWith(path, each),
        ),
      ),
    ).toEqual([401, 401, 401, 401, 200]);
  expect((await fetch(url)).status).toBe(200);
});

test('it does not start where it should not', async () => {
  // The set is missing, so nothing would listen even if the guard failed.
  const env = { BLOOMSTREAM_TOKEN: '' };
  expect(await box.refused(2, 'serve missing --host 0.0.0.0', { env })).toContain('--public');
  for (const given of [['--public', { env }], [{ env: { BLOOMSTREAM_TOKEN: 'x' } }]])
    expect(await box.refused(1, 'serve missing --host 0.0.0.0', ...given)).toContain(
      'no such file',
    );
  expect(await box.refused(1, `serve set --port ${service.port}`)).toContain('is taken');
});

test('it follows updates and new builds with no failed request, and keeps the old set over a damaged one', async () => {
  await build('live', 'a');
  const { ask, post, run } = await start('live');
  const [seen, versions] = [[], new Set()];
  let isDone = false;
  const asking = (async () => {
    while (!isDone) {
      const [status, { classes }] = await post({ keys: KEYS });
      const found = `${status} ${[...new Set(classes?.map(String))]}`;
      if (found !== seen.at(-1)) seen.push(found);
      versions.add((await ask('/health'))[1].version);
    }
  })();
  const served = (name) => until(`class ${name}`, () => seen.at(-1) === `200 ${name}`, 20);
  await box.ok('update live b.tsv --class kind').then(() => served('b'));
  await build('live', 'c', 'blocked').then(() => served('c'));
  await build('live', 'a').then(() => served('a'));

  await build('next', 'b');
  const shards = readFileSync(box.path('next/shards.ribbon'));
  box.write(
    'next/shards.ribbon',
    Buffer.from(shards).fill(65, shards.length - 20, shards.length - 10),
  );
  rmSync(box.path('live'), { recursive: true });
  renameSync(box.path('next'), box.path('live'));
  await until('the warning', () => run.stderr.includes('checksum does not match'), 20);
  expect((await ask('/health'))[1].warning).toContain('the earlier set is served');
  box.write('live/shards.ribbon', shards);
  await served('b');
  isDone = true;
  await asking;
  expect([seen.join(), versions.size]).toEqual(['200 a,200 b,200 c,200 a,200 b', 4]);
  expect((await ask('/health'))[1].warning).toBeUndefined();
});

test('on SIGTERM it finishes what is under way, and takes nothing new', async () => {
  const { port, ask, stop } = await start('set');
  const body = '{"keys":["k1"]}';
  const socket = await sending(port, postHead(body.length) + body.slice(0, 5));
  await ask('/health');
  const ended = stop();
  await until(
    'a refusal',
    () =>
      sending(port, '').then(
        (late) => void late.destroy(),
        () => true,
      ),
    20,
  );
  socket.write(body.slice(5));
  expect(await text(socket)).toMatch(/^HTTP\/1.1 200[^]*\{"classes":\[\["a"\]\]\}/);
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test('the handler mounts under a path, over a set of the library, and refreshes it', async () => {
  cpSync(box.path('set'), box.path('mounted'), { recursive: true });
  const handler = createHandler(loadFilters(box.path('mounted')), {
    basePath: '/sets/one/',
    refreshSeconds: 0,
  });
  const get = (path) => handler(new Request(`https://sets.example${path}`));
  await box.ok('update mounted b.tsv --class kind');
  expect(await (await get('/sets/one/lookup?key=k1')).json()).toEqual({
    key: 'k1',
    classes: ['b'],
  });
  expect(
    await Promise.all(
      ['/sets/one', '/sets/one/', '/sets/one/health', '/health'].map(
        async (path) => (await get(path)).status,
      ),
    ),
  ).toEqual([200, 200, 200, 404]);
});

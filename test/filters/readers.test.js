/** Readers of a ribbon set: what they read, and how they outlive a change. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { gzipSync } from 'node:zlib';
import { loadRibbon, RemoteRibbon } from '../../src';
import { requireRibbon } from '../../src/sets/store/ribbon';
import { random, range, table } from '../support/data';
import { CLI, Sandbox, until } from '../support/sandbox';

const KEYS = range(3000, (i) => `k${i}`);
const listed = (name) => table([['key', 'kind'], ...KEYS.map((key) => [key, name])]);
const box = new Sandbox(
  Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`${name}.tsv`, listed(name)])),
);
const build = (folder, name, flags = '') =>
  box.ok(`build ${name}.tsv --class kind --format ribbon --overwrite -o ${folder} ${flags}`);
const update = (folder, name) => box.ok(`update ${folder} ${name}.tsv --class kind`);
const kinds = (answers) => [...new Set(answers.map(String))];

describe('in a set of 1.2 million keys', () => {
  const COUNT = 1_200_000;
  const classOf = (i) => String(i % 7);
  beforeAll(async () => {
    box.write('large.tsv', `key\tkind\n${range(COUNT, (i) => `k${i}\t${classOf(i)}\n`).join('')}`);
    await build('large', 'large', '-p 1e-15');
  });

  test('a lookup reads a head and a page, and no more', async () => {
    const [shards, sizes] = [readFileSync(box.path('large/shards.ribbon')), []];
    const set = await RemoteRibbon.open(async (name, part) => {
      if (part) sizes.push(part.end - part.start);
      return part ? shards.subarray(part.start, part.end) : readFileSync(box.path(`large/${name}`));
    });
    expect([await set.lookup('k12'), await set.lookup('k12')]).toEqual([['5'], ['5']]);
    expect(sizes).toHaveLength(2);
    expect(sizes[0] + sizes[1]).toBeLessThan(shards.length / 128 / 7);
  });

  test.each([20_000, 600_000])(
    'a cache of %i bytes changes no answer, for any size of batch',
    (bytes) => {
      const [set, { below }] = [requireRibbon([box.path('large')], bytes), random(bytes)];
      for (let round = 0; round < 300; round++) {
        const numbers = range(round % 50 === 0 ? 5000 : 1 + below(300), () => below(COUNT));
        expect(set.lookupMany(numbers.map((i) => `k${i}`)).join()).toBe(
          numbers.map(classOf).join(),
        );
      }
    },
  );
});

test('loadRibbon goes on through updates and new builds', async () => {
  await build('local', 'a');
  const [idle, busy] = range(2, () => loadRibbon(box.path('local')));
  expect([kinds(busy.lookupMany(KEYS)), busy.refresh()]).toEqual([['a'], false]);
  await update('local', 'b');
  await until('the update', () => busy.lookup('k1')[0] === 'b', 10);
  expect(busy.classes).toEqual(['a', 'b']);
  await build('local', 'c', '--ignore-case');
  expect([kinds(idle.lookupMany(KEYS)), idle.lookup('K1'), idle.classes]).toEqual([
    ['c'],
    ['c'],
    ['c'],
  ]);
  await update('local', 'd');
  expect([idle.refresh(), kinds(idle.lookupMany(KEYS))]).toEqual([true, ['d']]);

  box.write('local/ribbon.json', '{"format":"ribbon"');
  expect(() => idle.refresh()).toThrow('damaged');
  expect(kinds(idle.lookupMany(KEYS))).toEqual(['d']);
});

test('each batch is answered from one version while the set keeps changing', async () => {
  await build('churn', 'a');
  const set = loadRibbon(box.path('churn'));
  let isDone = false;
  const changing = (async () => {
    for (const name of 'bcdab') await (name === 'c' ? build : update)('churn', name);
  })().finally(() => (isDone = true));
  while (!isDone) {
    set.refresh();
    expect(kinds(set.lookupMany(KEYS))).toEqual([expect.stringMatching(/^[a-d]$/)]);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  await changing;
});

test('lookup behind a pipe takes up each change, and stops at other key rules', async () => {
  await build('piped', 'a');
  const child = spawn(process.execPath, [CLI, 'lookup', 'piped'], {
    cwd: box.folder,
    timeout: 60_000,
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const ask = async (key) => (child.stdin.write(`${key}\n`), (await lines.next()).value);
  expect(await ask('k1')).toBe('k1\ta');
  await update('piped', 'b');
  await until('the update', async () => (await ask('k1')) === 'k1\tb', 10);
  await build('piped', 'c');
  expect(await ask('k2')).toMatch(/^k2\t[bc]$/);
  await until('the new build', async () => (await ask('k2')) === 'k2\tc', 10);
  await build('piped', 'd', '--ignore-case');
  child.stdin.end(KEYS.join('\n'));
  const [said] = await once(child.stderr, 'data');
  expect(String(said)).toContain('was replaced by a set with another');
});

describe('RemoteRibbon', () => {
  /** `meddle` may answer a request itself. */
  let [meddle, requests, url] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const whole = readFileSync(box.path(`.${request.url.replace(/\?.*/, '')}`), { flag: 'a+' });
    if (meddle?.(request, response, whole)) return;
    const [, start, end] = /(\d+)-(\d+)/.exec(request.headers.range) ?? [];
    response.writeHead(whole.length === 0 ? 404 : start ? 206 : 200);
    response.end(start ? whole.subarray(start, +end + 1) : whole);
  });
  beforeAll(async () => {
    await Promise.all([build('site', 'a'), once(server.listen(0, '127.0.0.1'), 'listening')]);
    url = `http://127.0.0.1:${server.address().port}`;
  });
  beforeEach(() => ([meddle, requests] = [undefined, []]));
  afterAll(() => server.close().closeAllConnections());

  test('goes on through updates and new builds', async () => {
    await build('remote', 'a');
    const [idle, busy] = await Promise.all(range(2, () => RemoteRibbon.open(`${url}/remote`)));
    await update('remote', 'b');
    expect(kinds(await busy.lookupMany(KEYS))).toEqual(['a']);
    expect([await busy.refresh(), await busy.refresh()]).toEqual([true, false]);
    expect([kinds(await busy.lookupMany(KEYS)), busy.classes]).toEqual([['b'], ['a', 'b']]);
    await build('remote', 'c', '-p 0.001');
    expect(kinds(await Promise.all(KEYS.slice(0, 50).map((key) => idle.lookup(key))))).toEqual([
      'c',
    ]);
    expect(idle.fpp).toBe(0.001);
  });

  test('tries again after a busy server or a broken connection, but not for ever', async () => {
    const set = await RemoteRibbon.open(`${url}/site/ribbon.json`);
    meddle = (request, response) =>
      requests.length === 5
        ? request.socket.destroy()
        : requests.length === 9 && response.writeHead(503).end();
    expect(kinds(await set.lookupMany(KEYS))).toEqual(['a']);
    meddle = (_, response) => response.writeHead(503, { 'retry-after': '0.01' }).end();
    await expect(set.refresh()).rejects.toThrow('the server answered 503');
  });

  test('asks for plain ranges past any cache, and refuses a compressed one', async () => {
    const set = await RemoteRibbon.open(`${url}/site`);
    meddle = ({ headers }, response) =>
      headers.range && response.writeHead(206, { 'content-encoding': 'gzip' }).end(gzipSync('x'));
    await expect(set.lookup('k1')).rejects.toThrow('store the set uncompressed');
    expect(requests[1].headers['accept-encoding']).toMatch(/^identity/);
    expect(requests[0].headers['cache-control']).toBe('no-cache');
  });

  test('fetches a small set from a server without ranges only a few times', async () => {
    meddle = (_, response, whole) => response.end(whole);
    expect(kinds(await (await RemoteRibbon.open(`${url}/site`)).lookupMany(KEYS))).toEqual(['a']);
    expect(requests.length).toBeLessThan(9);
  });

  test('takes a signed URL for each file, and never repeats a signature', async () => {
    meddle = ({ url: path }, response) =>
      !/\/([\w.]+)\?signed=\1$/.test(path) && response.writeHead(403).end();
    const set = await RemoteRibbon.open({
      urlOf: async (file) => `${url}/site/${file}?signed=${file}`,
    });
    expect(await set.lookup('k1')).toEqual(['a']);
    const one = await RemoteRibbon.open(`${url}/site?signed=ribbon.json`);
    const failures = [one.lookup('k1'), RemoteRibbon.open(url.replace('//', '//me:signed@'))];
    const errors = await Promise.all(failures.map((each) => each.catch((error) => error)));
    expect(errors[0].message).toContain('shards.ribbon: the server answered 403');
    for (const { message, cause } of errors) expect(`${message} ${cause}`).not.toContain('signed');
  });
});

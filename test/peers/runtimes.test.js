/** The library and the service's handler under Deno, Bun and Cloudflare's workerd. */
import { once } from 'node:events';
import { copyFileSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import * as core from '../../src/core';
import { range, table } from '../support/data';
import { useCore } from '../support/everywhere';
import { closedPort, ROOT, Sandbox, until } from '../support/sandbox';

const box = new Sandbox({
  'keys.tsv': table([['key', 'kind'], ...range(500, (i) => [`k${i}`, `c${i % 3}`])]),
  'moved.tsv': 'key\tkind\nk1\tmoved\n',
  'package.json': '{"type": "module", "dependencies": {"bloomstream": "*"}}',
  'node_modules/.keep': '',
});

/** It is slow enough for requests to overlap. */
const server = createServer((request, response) => {
  const whole = readFileSync(box.path(`.${request.url}`));
  const [, start, end] = /(\d+)-(\d+)/.exec(request.headers.range) ?? [];
  setTimeout(
    () =>
      response.writeHead(start ? 206 : 200).end(start ? whole.subarray(start, +end + 1) : whole),
    20,
  );
});

let url, underNode;
beforeAll(async () => {
  await box.ok('build keys.tsv --class kind --format ribbon -p 1e-9 -o set');
  await box.ok('update set moved.tsv --class kind');
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${server.address().port}/set`;
  symlinkSync(ROOT, box.path('node_modules/bloomstream'));
  copyFileSync(join(ROOT, 'test/support/everywhere.js'), box.path('everywhere.js'));
  underNode = await useCore(core, url);
  expect([underNode.remote.slice(0, 3), underNode.domain]).toEqual([
    [['c0'], ['moved'], ['c2']],
    true,
  ]);
});
afterAll(() => server.close().closeAllConnections());

const COMMANDS = {
  Deno: 'deno run --no-lock --allow-read --allow-net=127.0.0.1',
  Bun: 'bun --no-install',
};
const OFFLINE = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };

test.each(
  Object.keys(COMMANDS).flatMap((name) => ['core', 'dist/core.mjs'].map((entry) => [name, entry])),
)('under %s, bloomstream/%s does what it does under Node', async (name, entry) => {
  box.write(
    'main.js',
    `import * as core from 'bloomstream/${entry}';
      import { createHandler } from 'bloomstream/service';
      import { useCore } from './everywhere.js';
      const handler = createHandler(await core.RemoteRibbon.open('${url}'));
      const served = await (await handler(new Request('http://sets.example/lookup?key=k1'))).json();
      console.log(JSON.stringify([await useCore(core, '${url}'), served.classes]));`,
  );
  const { stdout } = await box.shell(`${COMMANDS[name]} main.js >printed; cat printed`, {
    env: OFFLINE,
    seconds: 60,
  });
  expect(JSON.parse(stdout)).toEqual([underNode, ['moved']]);
});

/** Bundles a worker as Wrangler does, and runs it for as long as `use` takes. */
async function inWorkerd(source, use) {
  box.write('worker.js', source);
  buildSync({
    entryPoints: [box.path('worker.js')],
    outdir: box.path('bundled'),
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    loader: { '.wasm': 'copy' },
    assetNames: '[name]',
  });
  const address = `127.0.0.1:${await closedPort()}`;
  box.write(
    'bundled/config.capnp',
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (
          modules = [(name = "worker.js", esModule = embed "worker.js"), (name = "core.wasm", wasm = embed "core.wasm")],
          bindings = [(name = "SET_URL", text = "${url}")],
          compatibilityDate = "2024-11-11")),
        (name = "internet", network = (allow = ["local"]))],
      sockets = [(name = "http", address = "${address}", http = (), service = "main")]);`,
  );
  const run = box.start('workerd', ['serve', 'bundled/config.capnp'], { seconds: 90 });
  const get = async (path, options) => (await fetch(`http://${address}${path}`, options)).json();
  try {
    await until('workerd', () => get('/ready').catch(() => run.child.exitCode !== null), 30);
    expect([run.child.exitCode, run.stderr]).toEqual([null, expect.any(String)]);
    await use(get);
  } finally {
    run.child.kill('SIGKILL');
    await run.done;
  }
}

test('under workerd, bloomstream/core does what it does under Node', () =>
  inWorkerd(
    `import * as core from 'bloomstream/core';
    import { useCore } from './everywhere.js';
    export default { fetch: async ({ url }, env) => Response.json(url.endsWith('/all') ? await useCore(core, env.SET_URL) : {}) };`,
    async (get) => expect(await get('/all')).toEqual(underNode),
  ));

test("the manual's worker serves requests that need the same pages at once", () => {
  const [, source] = /^```mjs\n([^]*?)^```/m.exec(
    readFileSync(join(ROOT, 'docs/guides/serve.md'), 'utf8'),
  );
  return inWorkerd(source, async (get) => {
    const abandoned = get('/lookup?key=k1', { signal: AbortSignal.timeout(10) }).catch(() => {});
    const answers = await Promise.all(range(30, (i) => get(`/lookup?key=k${i % 3}`)));
    expect(answers.map(({ classes }) => classes)).toEqual(
      range(30, (i) => underNode.remote[i % 3]),
    );
    expect(await get('/lookup', { method: 'POST', body: '{"keys": ["k2", "x"]}' })).toEqual({
      classes: [['c2'], []],
    });
    expect(await get('/health')).toMatchObject({ format: 'ribbon', keys: 500 });
    await abandoned;
  });
});

import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { ratings } from '../support/data';
import { ROOT, Sandbox } from '../support/sandbox';
import { startService } from '../support/service';

const rated = ratings(50_000);
const box = new Sandbox({ 'r.tsv': rated.text });
const TYPES = { '.html': 'text/html', '.mjs': 'text/javascript' };

/** Serves the package, and the set in three ways: as it is, without ranges, and with a changed byte. */
const sent = [];
const server = createServer((request, response) => {
  const { pathname } = new URL(request.url, 'http://127.0.0.1');
  const [, way, name] = /^\/(set|rangeless|damaged)\/(.*)/.exec(pathname) ?? [];
  const path = way ? box.path(`set/${name}`) : join(ROOT, pathname);
  if (!existsSync(path)) return response.writeHead(404).end();
  const range = way !== 'rangeless' && /^bytes=(\d+)-(\d+)$/.exec(request.headers.range);
  const whole = readFileSync(path);
  const body = range ? whole.subarray(Number(range[1]), Number(range[2]) + 1) : whole;
  if (range && way === 'damaged') body[300] ^= 1;
  if (name === 'shards.ribbon') sent.push(body.length / whole.length);
  response.writeHead(range ? 206 : 200, {
    'Content-Type': TYPES[extname(path)] ?? 'application/octet-stream',
    ...(range && { 'Content-Range': `bytes ${range[1]}-${range[2]}/${whole.length}` }),
  });
  response.end(body);
});

let browser;
beforeAll(async () => {
  await box.ok('build r.tsv --format ribbon -p 1e-9 -o set');
  await once(server.listen(0, '127.0.0.1'), 'listening');
  browser = await chromium.launch({
    executablePath:
      process.env.BLOOMSTREAM_CHROMIUM ?? execSync('command -v chromium').toString().trim(),
    args: ['--disable-gpu', '--disable-quic'],
  });
});
afterAll(async () => {
  await browser?.close();
  server.close();
});

async function visit(set) {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/examples/lookup.html?set=${set}`);
  const ask = async (key) => {
    await page.$eval('output', (output) => (output.value = ''));
    await page.fill('input', key);
    await page.click('button');
    return page.textContent('output:not(:empty)');
  };
  return { page, ask };
}

test('the example page fetches one small shard for a key, and only once', async () => {
  const { page, ask } = await visit('/set/');
  for (const key of [rated.keys[7], rated.keys[7]])
    expect(await ask(key)).toBe(`${key}: ${rated.classes[7]}`);
  expect(sent).toHaveLength(1);
  expect(sent[0]).toBeLessThan(1 / 100);
  expect(await page.textContent('#about')).toContain('50,000 keys');
  expect(await ask('<b>nobody</b>')).toBe('<b>nobody</b> is not in the set.');
});

test('a server without ranges will do, and a damaged or missing set gives no answer', async () => {
  const [key] = rated.keys;
  expect(await (await visit('/rangeless')).ask(key)).toBe(`${key}: ${rated.classes[0]}`);
  expect(await (await visit('/damaged')).ask(key)).toContain('checksum does not match');
  const { page } = await visit('/nowhere');
  expect(await page.textContent('#about:has-text("answered")')).toContain('404');
});

test("the service's page asks for the token, shows the figures, and keeps keys and classes as text", async () => {
  const markup = '<img src=x onerror=document.title=1>';
  box.write('marked.tsv', `key\tkind\n${markup}\t<b>bold</b>\nplain\tok\n`);
  await box.ok('build marked.tsv --class kind --format ribbon -o marked');
  const { url, stop } = await startService(box, 'marked', { BLOOMSTREAM_TOKEN: 'sesame' });
  try {
    const page = await browser.newPage({ viewport: { width: 760, height: 760 } });
    await page.goto(url);
    await page.fill('[name=token]', 'sesame');
    await page.fill('textarea', `${markup}\n\nplain\nnobody`);
    await page.click('button');
    await page.waitForSelector('td');
    expect(await page.locator('td').allTextContents()).toEqual([
      markup,
      '<b>bold</b>',
      'plain',
      'ok',
      'nobody',
      'not in the set',
    ]);
    expect(await page.textContent('dl')).toMatch(/ribbon.*2, of type string.*<b>bold<\/b>, ok/);
    expect([await page.title(), await page.locator('img, b').count()]).toEqual(['bloomstream', 0]);
    await page.screenshot({ path: join(ROOT, 'build/service.png') });
  } finally {
    await stop();
  }
});

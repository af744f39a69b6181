import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { range, table } from '../support/data';
import { Sandbox } from '../support/sandbox';

const CLASSES = ['<script>alert(1)</script>', '=1+1', '</script><img src=x>'];
const box = new Sandbox({
  'r.tsv': table([['id', 'kind'], ...range(3000, (i) => [`k${i}`, CLASSES[i % 3]])]),
});
let browser;

beforeAll(async () => {
  await box.ok(
    'sweep r.tsv --class kind -o sweep -p 0.1,1e-7 --strategy in-mapper,positions --mappers 1,2',
  );
  await box.ok('run r.tsv --class kind -o run -p 1%');
  await box.ok('sweep r.tsv --class kind -o plain -p 0.1,0.01');
  browser = await chromium.launch({
    executablePath:
      process.env.BLOOMSTREAM_CHROMIUM ?? execSync('command -v chromium').toString().trim(),
    args: ['--disable-gpu', '--disable-quic'],
  });
});
afterAll(() => browser?.close());

const AGAINST_P = ['Each class against p', 'Multipositives against p', 'Size against p'];
const SWEEP = [...AGAINST_P, 'Time by strategy', 'Memory by strategy', 'Time by parallelism'];

test.each([
  ['sweep', 1200, SWEEP],
  ['sweep', 360, SWEEP],
  ['plain', 1200, AGAINST_P],
  ['run', 360, []],
])(
  "the %s's report, %i pixels wide, has its charts and asks for nothing",
  async (folder, width, more) => {
    const page = await browser.newPage({ viewport: { width, height: 800 } });
    const url = pathToFileURL(box.path(`${folder}/report.html`)).href;
    const troubles = [];
    page.on('console', (message) => troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('dialog', (dialog) => troubles.push(dialog.message()) && dialog.dismiss());
    page.on('request', (request) => request.url() !== url && troubles.push(request.url()));
    await page.goto(url);

    const charts = await page.$$eval('.chart svg[aria-label]', (all) =>
      all.map((svg) => ({
        title: svg.getAttribute('aria-label'),
        marks:
          svg.querySelectorAll('[aria-label=bar] > *, [aria-label=dot] > *, [aria-label=cell] > *')
            .length > 0,
        labels: svg.querySelectorAll('[aria-label$="axis label"]').length,
      })),
    );
    const titles = ['Class sizes', 'Measured against target rate', ...more];
    expect(charts).toEqual(titles.map((title) => ({ title, marks: true, labels: 2 })));
    expect(await page.textContent('.chart svg')).toContain(CLASSES[2]);
    expect(await page.$eval('html', (root) => root.scrollWidth)).toBeLessThanOrEqual(width);
    expect(troubles).toEqual([]);
  },
);

test("a run's report names its source, spreads its intervals, and saves each chart as SVG", async () => {
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
  await page.goto(pathToFileURL(box.path('run/report.html')).href);
  expect(await page.locator('dd').allTextContents()).toEqual([
    'r.tsv',
    'bloomstream run r.tsv --class kind -p 1% -o DIR',
    'id',
    'kind',
  ]);
  const whiskers = await page.$$eval('[aria-label=rule] line', (lines) =>
    lines.map((line) => line.x2.baseVal.value - line.x1.baseVal.value).filter(Boolean),
  );
  expect(whiskers.filter((length) => length > 60)).toHaveLength(3);

  for (const [i, title, words] of [
    [0, 'Class sizes', CLASSES[2]],
    [1, 'Measured against target rate', 'expected'],
  ]) {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.locator('.save').nth(i).click(),
    ]);
    box.write(download.suggestedFilename(), readFileSync(await download.path()));
    const saved = await browser.newPage();
    await saved.goto(pathToFileURL(box.path(download.suggestedFilename())).href);
    expect(
      await saved.evaluate(
        '[document.documentElement.localName, document.querySelector("parsererror")]',
      ),
    ).toEqual(['svg', null]);
    expect(await saved.evaluate('document.documentElement.textContent')).toContain(words);
    expect((await saved.locator('text', { hasText: title }).boundingBox()).y).toBeGreaterThan(0);
  }
});

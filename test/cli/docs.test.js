/** Runs the manual's examples: in a `console` block, each `$` line must print what follows it. */
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CLI, ROOT, Sandbox } from '../support/sandbox';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocks = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, 'gm'))].map(
    ([, body]) => body,
  );

function checkout() {
  const box = new Sandbox();
  cpSync(join(ROOT, 'examples'), box.path('examples'), { recursive: true });
  box.write('node_modules/.bin/bloomstream', `#!/bin/sh\nexec node '${CLI}' "$@"\n`, 0o755);
  for (const name of ['dist', 'jobs']) symlinkSync(join(ROOT, name), box.path(name));
  symlinkSync(ROOT, box.path('node_modules/bloomstream'));
  box.env.PATH = `${box.path('node_modules/.bin')}:${process.env.PATH}`;
  return box;
}

test.concurrent.each(PAGES.filter((page) => blocks(page, '(?:console|js)').length > 0))(
  'the examples of %s work',
  async (page) => {
    const box = checkout();
    const loose = (text) => text.replace(/[ \t]+/g, ' ').replace(/ $/gm, '');
    for (const example of blocks(page, 'console').flatMap((block) =>
      block.split(/^\$ /m).slice(1),
    )) {
      const [, command, printed] = /^((?:.*\\\n)*.*)\n([^]*)$/.exec(example);
      expect([command, loose((await box.shell(command)).stdout)]).toEqual([
        command,
        loose(printed),
      ]);
    }
    for (const program of blocks(page, 'js')) {
      box.write('example.mjs', program);
      const promised = [...program.matchAll(/console\.log.*\/\/ (.*)/g)].map(
        ([, line]) => `${line}\n`,
      );
      expect((await box.shell('node example.mjs')).stdout).toBe(promised.join(''));
    }
  },
);

/** As GitHub makes them of a page's headings. */
const anchorsOf = (page) =>
  [
    ...textOf(page)
      .replace(/^```[^]*?^```/gm, '')
      .matchAll(/^#+ (.*)/gm),
  ].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads to a file, and to a heading of it', () => {
  const links = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const leads = ({ target, anchor }) =>
    existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
  expect(links.filter(({ anchor }) => anchor).length).toBeGreaterThan(50);
  expect(links.filter((link) => !leads(link))).toEqual([]);
  const listed = links.filter(({ page }) => page === 'README.md').map(({ target }) => target);
  expect(PAGES.slice(1).filter((page) => !listed.includes(page))).toEqual([]);
});

const SOURCE = readdirSync(join(ROOT, 'src'), { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => textOf(`src/${name}`))
  .join('\n');

test('every message of the troubleshooting page is in the source', () => {
  const code = SOURCE.replace(/^\s*(?:\/\/|\/?\*).*/gm, '').replace(/\\(?=[`'])/g, '');
  const messages = textOf('docs/troubleshooting.md')
    .match(/(?<=^\| )`[^|]*/gm)
    .flatMap((cell) =>
      [...cell.matchAll(/``(.+?) ?``(?!`)|`([^`]+)`/g)].map(([, nested, plain]) => nested ?? plain),
    );
  expect(messages.length).toBeGreaterThan(60);
  expect(messages.filter((message) => !code.includes(message))).toEqual([]);
});

test('every variable that the source reads by name is in the manual, or is its own', () => {
  const own = ['PATH', 'CLASSPATH', 'BLOOMSTREAM_PIPE'];
  const read = SOURCE.match(/(?<=process\.env\.)[A-Z_]+/g).filter((name) => !own.includes(name));
  expect(
    read.filter((name) => !textOf('docs/reference/environment.md').includes(`\`${name}\``)),
  ).toEqual([]);
});

test("the README's lines of the demo are what it prints", async () => {
  const printed = (await new Sandbox().ok('demo')).stdout.split('\n');
  const [shown] = blocks('README.md', 'text');
  expect(shown.split('\n').filter((line) => !printed.includes(line))).toEqual(['...']);
});

test('every command and every flag is in the manual', async () => {
  const box = new Sandbox();
  const manual = PAGES.map(textOf).join('\n');
  const documented = new Set(manual.match(/(?<![\w-])--[a-z][a-z-]*|(?<=`)bloomstream [a-z-]+/g));
  const commands = (await box.ok('--help')).stdout.match(/(?<=^ {2})[a-z-]+/gm);
  const flags = new Set();
  for (const name of commands)
    for (const flag of (await box.ok(name, '--help')).stdout.match(
      /(?<=^ +(?:-\w, )?)--[a-z-]+/gm,
    ) ?? [])
      flags.add(flag);
  expect([commands.length > 15, flags.size > 50]).toEqual([true, true]);
  expect(
    [...commands.map((name) => `bloomstream ${name}`), ...flags].filter(
      (words) => !documented.has(words),
    ),
  ).toEqual([]);
});

import { join } from 'node:path';
import { films, principals, ratings, sizesOf } from '../support/data';
import { ROOT, Sandbox, until } from '../support/sandbox';

const rated = ratings(500);
const FILES = {
  'package.json': '{}',
  'r.tsv': rated.text,
  'p.tsv': principals({ people: 20, titles: 20, credits: 50, seed: 1 }).text,
  'western.csv': Buffer.from('tconst,averageRating\ncafé,5\n', 'latin1'),
  'use.mts': `import { BloomFilter, loadFilters } from 'bloomstream';
    const classes: string[] = loadFilters('out').lookup('${rated.keys[0]}');
    console.log(classes.join(), BloomFilter.create({ capacity: 1 }).mightContain('x'));`,
  'page.mts': `import { GrowingFilter, RemoteRibbon } from 'bloomstream/core';
    import { createHandler } from 'bloomstream/service';
    export const file = new Blob([GrowingFilter.create().toBytes()]);
    export const health = async (): Promise<Response> => createHandler(await RemoteRibbon.open('/set'))(new Request('/health'));
    export const isNew: boolean = GrowingFilter.create().addIfAbsent('x');
    export const ask = async (): Promise<string[]> => (await RemoteRibbon.open('/set')).lookup(1n);`,
  'tsconfig.page.json': JSON.stringify({
    compilerOptions: {
      strict: true,
      noEmit: true,
      types: [],
      module: 'preserve',
      target: 'es2022',
    },
    files: ['page.mts'],
  }),
  ...films().files('films'),
};

const COMMANDS = [
  'count western.csv -o counts',
  'build r.tsv --capacity 500 --format blocked -o built',
  'test r.tsv --filters built -o tested',
  'lookup out x',
  'filter out r.tsv',
  'inspect out',
  'merge built built -o merged',
  'sweep r.tsv -p 0.1 -o sweep',
  'join p.tsv r.tsv --on tconst',
  'degrees p.tsv --depth 1',
  'average-rating p.tsv r.tsv',
  'query profit --data films',
  'convert r.tsv r.parquet',
  'doctor',
];

test.each([
  [
    'a tarball',
    'npm pack --silent --ignore-scripts "$ROOT" && npm install --silent ./bloomstream-*.tgz',
    COMMANDS,
  ],
  ['a git URL', 'npm install --silent "git+file://$ROOT"', []],
])('installed from %s, the package needs nothing of the checkout', async (_, install, commands) => {
  const box = new Sandbox(FILES);
  const env = {
    ROOT,
    TSC: join(ROOT, 'node_modules/.bin/tsc'),
    NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS ?? '',
  };
  await box.shell(install, { env });
  expect(box.list('node_modules').filter((name) => name[0] !== '.')).toEqual(
    expect.not.arrayContaining(['yargs', 'd3', 'hyparquet', '@types']),
  );
  const run = (line) => box.shell(`node_modules/.bin/bloomstream ${line}`);
  expect(sizesOf(JSON.parse((await run('run r.tsv -o out --json')).stdout))).toEqual(rated.sizes);
  for (const line of commands) await run(line);
  const installed = box.start('node_modules/.bin/bloomstream', ['serve', 'out', '--port', '0']);
  const url = await until('the service', () => installed.stdout.trim(), 30);
  expect((await fetch(`${url}/health`).finally(() => installed.child.kill())).status).toBe(200);
  const { stdout } = await box.shell(
    '"$TSC" --strict --module node16 --target es2022 use.mts && node use.mjs',
    { env },
  );
  expect(stdout).toBe(`${rated.classes[0]} false\n`);
  await box.shell('"$TSC" -p tsconfig.page.json', { env });
  expect(box.read('node_modules/bloomstream/LICENSE')).toContain('MIT License');
  expect(box.read('node_modules/bloomstream/dist/NOTICES.txt')).toMatch(
    /^murmurhash-js [^]*^yargs /m,
  );
});

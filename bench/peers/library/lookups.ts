// lookups PACKAGE SET KEYS COUNT: asks a set of so many titles for random ones, one at a time.
import { createRequire } from 'node:module';
import { seeded } from '../../data/random';

interface Library {
  loadRibbon(path: string): { lookup(key: string): string[] };
}

const [from = '', path = '', keys, count] = process.argv.slice(2);
const library = createRequire(`${from}/`)('./dist/index.js') as Library;
const random = seeded(7);
const titles = Array.from({ length: Number(count) }, () =>
  Buffer.from(`tt${String(1 + Math.floor(random() * Number(keys))).padStart(7, '0')}`).toString(),
);

const started = performance.now();
const set = library.loadRibbon(path);
let found = 0;
for (const title of titles) found += set.lookup(title).length;
const lookupNanos = (1e6 * (performance.now() - started)) / titles.length;
console.log(JSON.stringify({ found, lookupNanos }));

/** Seeded inputs for `dedupe`, each with the answer that a plain Set gives. */
import { random, range, table } from './data';

export const joined = (lines) => lines.map((line) => `${line}\n`).join('');

/** The first item of each key, and the others. */
export function parted(items, keyOf = (item) => item, earlier = []) {
  const seen = new Set(earlier.map(keyOf));
  const [first, repeats] = [[], []];
  for (const item of items) {
    (seen.has(keyOf(item)) ? repeats : first).push(item);
    seen.add(keyOf(item));
  }
  return { first, repeats };
}

/** Lines in Latin-1 that an engine, or the client, might take for something else. */
export function awkwardLines(count, seed) {
  const { below, pick } = random(seed);
  const odd = [
    '',
    '\t',
    'a\t',
    'a\r',
    'a\rb',
    '\xff\xfe',
    '\\#audit\t{}',
    '\\#record\tx',
    '\\n',
    '\xef\xbb\xbf',
  ];
  return range(count, (i) =>
    i > 0 && below(9) === 0 ? pick(odd) + (below(40) || '') : `k${below(count / 2)}`,
  );
}

/** Rows of id, kind and note as CSV, in which one key has several spellings. */
export function events(count, seed, ids = count / 4) {
  const { below, pick } = random(seed);
  return range(count, (n) => {
    const [id, kind] = [pick(['u', 'U', 'é', 'a,', 'x\n']) + below(ids), pick(['1', '11', ''])];
    const written = /[,\n]/.test(id)
      ? `"${id}"`
      : pick([id, `"${id}"`, ` ${id}`, id.normalize('NFD')]);
    const line = `${written},${kind},${pick([n, n % 3, `"two\nlines ${n % 3}"`])}`;
    return { id, kind, line };
  });
}

/** A table with so many repeats that their places pass a megabyte, and its first rows. */
export function manyRepeats(pad = 0) {
  const { below } = random(7);
  const rows = range(600_000, (n) => [`k${below(200_000)}`, `${n}`.padEnd(pad, '.')]);
  const text = (some) => table([['id', 'n'], ...some]);
  return { 'in.tsv': text(rows), 'first.tsv': text(parted(rows, ([id]) => id).first) };
}

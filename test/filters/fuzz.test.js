/** Mutated files get a clear error or a right answer. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  BloomFilter,
  BloomstreamError,
  FilterSet,
  GrowingFilter,
  loadFilters,
  RibbonSet,
} from '../../src';
import { random, range } from '../support/data';
import { mutate } from '../support/mutate';
import { ROOT, Sandbox } from '../support/sandbox';

const STORED = join(ROOT, 'test/fixtures/stored/v1');
const KEYS = [
  ...readFileSync(join(ROOT, 'test/fixtures/stored-keys.tsv'), 'utf8').match(/^[^\t]+/gm),
  ...range(300, (i) => `other${i}`),
];

/** What `ask` gives for each of many mutants, without those that it refuses as it should. */
function survivors(bytes, rounds, ask) {
  const dice = random(bytes.length);
  const answers = range(rounds, () => {
    try {
      return [JSON.stringify(ask(mutate(bytes, dice)))];
    } catch (error) {
      if (!(error instanceof BloomstreamError)) throw error;
      return [];
    }
  }).flat();
  expect(answers.length).toBeLessThan(rounds);
  return answers;
}

function expectUnchanged(bytes, rounds, ask) {
  const right = JSON.stringify(ask(bytes));
  expect(survivors(bytes, rounds, ask).filter((answer) => answer !== right)).toEqual([]);
}

test.each([
  'classic',
  'exact',
  'guava',
  'mmh2',
  'ribbon',
  'ribbon-closed',
  '../v2/ribbon-updated',
  '../v2/ribbon-closed',
])('the files of a %s set', (name) => {
  const box = new Sandbox();
  cpSync(join(STORED, name), box.path('set'), { recursive: true });
  for (const [file, text] of Object.entries(box.contents('set'))) {
    if (!/^(?:filters|ribbon|shards|patch)/.test(file)) continue;
    const bytes = Buffer.from(text, 'latin1');
    expectUnchanged(bytes, 150, (mutant) => {
      box.write(`set/${file}`, mutant);
      return loadFilters(box.path('set')).lookupMany(KEYS.slice(0, 200));
    });
    box.write(`set/${file}`, bytes);
  }
});

test("a ribbon reducer's output", async () => {
  const box = new Sandbox();
  await box.shell(
    '"$D/mappers/build.js" --format ribbon --class kind < "$KEYS" | sort | "$D/reducers/build.js" > piped',
    {
      env: { D: join(ROOT, 'dist'), KEYS: join(ROOT, 'test/fixtures/stored-keys.tsv') },
    },
  );
  expectUnchanged(readFileSync(box.path('piped')), 500, (mutant) => {
    box.write('mutant', mutant);
    return loadFilters(box.path('mutant')).lookupMany(KEYS);
  });
});

test('sets and growing filters as bytes', () => {
  for (const [name, kind] of [
    ['exact', FilterSet],
    ['ribbon', RibbonSet],
  ]) {
    const bytes = Buffer.from(loadFilters(join(STORED, name)).toBytes());
    expectUnchanged(bytes, 400, (mutant) => kind.fromBytes(mutant).lookupMany(KEYS));
  }
  const growing = GrowingFilter.create({ capacity: 10 });
  growing.addMany(KEYS.slice(0, 60));
  expectUnchanged(Buffer.from(growing.toBytes()), 400, (mutant) =>
    GrowingFilter.fromBytes(mutant).mightContainMany(KEYS),
  );
});

test.each(['blocked', 'spark', 'spark-v1', 'guava', 'hadoop', 'mmh2'])(
  'a lone %s file, which has no checksum, is refused or is a filter that works',
  (format) => {
    const filter = BloomFilter.create({ capacity: 20, format });
    filter.addMany(KEYS.slice(0, 20));
    const answers = survivors(Buffer.from(filter.toBytes()), 500, (mutant) => {
      const read = BloomFilter.fromBytes(mutant);
      read.add('new');
      return read.mightContain('new');
    });
    expect(answers).not.toContain('false');
  },
);

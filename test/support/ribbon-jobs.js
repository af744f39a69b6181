/** A ribbon's lines hold any byte but tab, CR and LF, which an engine must pass on untouched. */
import { ratings } from './data';
import { Sandbox } from './sandbox';

const FILES = {
  'r.tsv': ratings(20_000).text,
  'half.tsv': ratings(4000, 2, 18_001).text,
  'gone.txt': 'tt0000007\n',
};

/** Makes a ribbon set, tests it, filters by it and updates it, and expects the local engine's bytes of each. */
export async function expectRibbonAsLocal(flags, env = {}) {
  const box = new Sandbox(FILES, env);
  const commands = {
    run: 'run r.tsv --format ribbon',
    test: 'test r.tsv --filters run',
    filter: 'filter run half.tsv',
  };
  for (const [name, command] of Object.entries(commands)) {
    await box.ok(command, `-o ${name}-local`);
    await box.ok(command, `-o ${name} --mappers 2 --reducers 2`, flags);
    expect(box.contents(name)).toEqual(box.contents(`${name}-local`));
  }
  const passed = box.read('filter/rows.txt').match(/^tt\d+/gm);
  expect(passed.filter((key) => key <= 'tt0020000')).toHaveLength(2000);
  expect(passed.length).toBeLessThan(2020);

  await box.ok('update run-local half.tsv --remove gone.txt');
  await box.ok('update run half.tsv --remove gone.txt --mappers 2 --reducers 2', flags);
  expect(box.contents('run')).toEqual(box.contents('run-local'));
  expect(await box.rows('lookup run tt0000007')).toEqual([['tt0000007', '']]);
}

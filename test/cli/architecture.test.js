import { readdirSync, readFileSync } from 'node:fs';
import { cyclesAmong, importsUnder } from '../../scripts/imports.mjs';
import { ROOT } from '../support/sandbox';

test("each folder imports only those below it in the manual's diagram", () => {
  const [, diagram] = /## Folders[^]*?```text\n([^]*?)```/.exec(
    readFileSync(`${ROOT}/docs/architecture.md`, 'utf8'),
  );
  const levels = diagram.split('\n').map((line) => line.match(/\w+(?=\/)/g) ?? []);
  const folders = readdirSync(`${ROOT}/src`).filter((name) => !name.endsWith('.ts'));
  expect(levels.flat().sort()).toEqual(folders.sort());
  const imports = importsUnder(`${ROOT}/src`).map(({ from, to }) =>
    [from, to].map((path) => path.split('/')[0]),
  );
  const levelOf = (folder) => levels.findIndex((level) => level.includes(folder));
  expect(imports.length).toBeGreaterThan(1000);
  expect(
    imports.filter(
      ([from, to]) => from !== to && levelOf(from) >= 0 && levelOf(to) <= levelOf(from),
    ),
  ).toEqual([]);
});

test.each([
  ['files', 'a/x.ts a/y.ts', 'a/y.ts a/z.ts', 'a/z.ts a/x.ts'],
  ['folders', 'a/x.ts b/y.ts', 'b/in/z.ts a/w.ts'],
  ['a folder and its subfolder', 'a/x.ts a/in/y.ts', 'a/in/z.ts a/w.ts'],
])('the linter finds a cycle between %s', (_, ...pairs) => {
  const imports = pairs.map((pair) => pair.split(' ')).map(([from, to]) => ({ from, to }));
  expect(cyclesAmong(imports)).not.toEqual([]);
  expect(cyclesAmong(imports.slice(1))).toEqual([]);
});

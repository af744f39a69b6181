// The imports between the files of src/, and the lint rule that refuses a cycle among them.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix, relative, sep } from 'node:path';
import ts from 'typescript';

/** Every relative import under `root`, of types too, as the importing and the imported file. */
export function importsUnder(root) {
  const names = readdirSync(root, { recursive: true }).map((name) => name.replaceAll(sep, '/'));
  return names
    .filter((name) => name.endsWith('.ts'))
    .flatMap((from) =>
      ts
        .preProcessFile(readFileSync(`${root}/${from}`, 'utf8'))
        .importedFiles.flatMap(({ fileName, pos }) => {
          const path = posix.join(posix.dirname(from), fileName);
          const to = [`${path}.ts`, `${path}/index.ts`].find((each) =>
            existsSync(`${root}/${each}`),
          );
          return fileName.startsWith('.') && to ? { from, to, pos } : [];
        }),
    );
}

/** The files or folders, children of one parent, between which an import runs. */
function siblings({ from, to }) {
  const [a, b] = [from, to].map((path) => path.split('/'));
  const depth = a.findIndex((name, i) => name !== b[i]) + 1;
  return [a, b].map((path) => path.slice(0, depth).join('/'));
}

/** A subfolder and its parent's own files must not import each other either. */
const folders = ({ from, to }) => [from, to].map((path) => posix.dirname(path));

function pathBetween(edges, start, goal, seen = new Set()) {
  if (start === goal) return [goal];
  for (const next of seen.has(start) ? [] : (edges.get(start) ?? [])) {
    const rest = pathBetween(edges, next, goal, seen.add(start));
    if (rest) return [start, ...rest];
  }
}

/** The imports that lie on a cycle, each with that cycle. */
export function cyclesAmong(imports) {
  return [siblings, folders].flatMap((endsOf) => {
    const edges = new Map();
    for (const [from, to] of imports.map(endsOf))
      edges.set(from, (edges.get(from) ?? new Set()).add(to));
    return imports.flatMap((each) => {
      const [from, to] = endsOf(each);
      const back = from !== to && pathBetween(edges, to, from);
      return back ? { ...each, cycle: [from, ...back].join(' → ') } : [];
    });
  });
}

let cycles;

export const noCycle = {
  create: (context) => ({
    Program() {
      const file = relative('src', context.filename).replaceAll(sep, '/');
      cycles ??= cyclesAmong(importsUnder('src'));
      for (const { pos, cycle } of cycles.filter(({ from }) => from === file))
        context.report({
          loc: context.sourceCode.getLocFromIndex(pos),
          message: `Imports must run one way: ${cycle}`,
        });
    },
  }),
};

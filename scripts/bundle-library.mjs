// The library's bundles:
//
//   core.mjs    bloomstream/core as one module, for pages and workers
//   classes.js  its classes once more, which the next two share, so that `instanceof` holds between them
//   core.js     bloomstream/core for Node and for `require`
//   index.js    the main entry
//   core.wasm, core.workerd.mjs   its kernel, and the entry for a host that must import that
//   service.mjs, service.js       bloomstream/service
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import binaryen from 'assemblyscript/binaryen';
import { build } from 'esbuild';

const CLASSES = [
  'src/base/errors.ts',
  'src/sets/bloom/filter.ts',
  'src/library/filter-set.ts',
  'src/library/growing-filter.ts',
  'src/library/remote-ribbon.ts',
  'src/library/kernel.ts',
];

const WORKERD_ENTRY = `import kernel from './core.wasm';
import { useKernel } from './core.mjs';

useKernel(kernel);
export * from './core.mjs';
`;

/** Gives each module in `sources` that text in place of its own. */
const replacing = (sources) => ({
  name: 'replacing',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const contents = sources[relative('.', path).replaceAll('\\', '/')];
      return contents === undefined ? undefined : { contents };
    });
  },
});

/** A neutral platform has no modules of Node, so importing one fails the build. */
const neutral = {
  bundle: true,
  platform: 'neutral',
  mainFields: ['main'],
  target: 'es2023',
  loader: { '.wasm': 'binary' },
  plugins: [replacing({ 'src/base/native.ts': "export * from './portable';" })],
  metafile: true,
  logLevel: 'warning',
};

/** The kernel without the functions that the portable library never names, which are most of it. */
async function trimmedKernel() {
  const options = {
    entryPoints: ['src/core.ts'],
    loader: { '.wasm': 'empty' },
    logLevel: 'error',
    write: false,
  };
  const [{ text }] = (await build({ ...neutral, ...options, minify: true })).outputFiles;
  const named = new Set(text.match(/(?<=\.)\w+/g));
  const bytes = readFileSync('build/kernel.wasm');
  const kernel = binaryen.readBinary(bytes);
  for (const { name } of WebAssembly.Module.exports(new WebAssembly.Module(bytes)))
    if (!named.has(name)) kernel.removeExport(name);
  kernel.setFeatures(
    binaryen.Features.SIMD128 |
      binaryen.Features.BulkMemory |
      binaryen.Features.BulkMemoryOpt |
      binaryen.Features.SignExt |
      binaryen.Features.NontrappingFPToInt,
  );
  kernel.runPasses(['remove-unused-module-elements']);
  return kernel.emitBinary();
}

/** The names that each module exports. */
async function exportsOf(modules) {
  const options = { entryPoints: modules, outdir: 'dist', format: 'esm', write: false };
  const { outputs } = (await build({ ...options, metafile: true })).metafile;
  return Object.values(outputs).map(({ entryPoint, exports }) => [entryPoint, exports]);
}

export async function buildLibrary(forNode) {
  const kernel = await trimmedKernel();
  mkdirSync('dist', { recursive: true });
  writeFileSync('dist/core.wasm', kernel);
  writeFileSync('dist/core.workerd.mjs', WORKERD_ENTRY);
  const trimming = {
    name: 'trimming',
    setup: ({ onLoad }) =>
      onLoad({ filter: /\.wasm$/ }, () => ({ contents: kernel, loader: 'binary' })),
  };
  const portable = { ...neutral, plugins: [...neutral.plugins, trimming] };
  const shared = replacing(
    Object.fromEntries(
      (await exportsOf(CLASSES)).map(([path, names]) => [
        path,
        `export const { ${names} } = require('./classes.js');`,
      ]),
    ),
  );
  const contents = CLASSES.map((path) => `export * from './${path}';`).join('\n');
  const service = (outfile, format) =>
    build({ ...portable, entryPoints: ['src/service.ts'], outfile, format });
  return Promise.all([
    service('dist/service.mjs', 'esm'),
    service('dist/service.js', 'cjs'),
    build({
      ...portable,
      entryPoints: ['src/core.ts'],
      outfile: 'dist/core.mjs',
      minify: true,
      keepNames: true,
    }),
    build({
      ...portable,
      stdin: { contents, resolveDir: '.' },
      outfile: 'dist/classes.js',
      format: 'cjs',
      sourcemap: forNode.sourcemap,
    }),
    build({
      ...forNode,
      entryPoints: ['src/core.ts', 'src/index.ts'],
      outdir: 'dist',
      external: ['./classes.js'],
      plugins: [shared],
    }),
  ]);
}

// Compiles the kernel to WebAssembly, then bundles each task, the command and the library.
import { execFile } from 'node:child_process';
import { chmodSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { buildLibrary } from './bundle-library.mjs';
import { saveCompiledCode } from './compiled-code.mjs';
import { notices } from './notices.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const node = (...args) =>
  promisify(execFile)(process.execPath, args).catch(({ stdout, stderr }) => {
    console.error(stdout + stderr);
    process.exit(1);
  });

// Loading these of Node's modules takes a fifth of a short task's time, so each waits for its first use.
const LAZY_MODULES = `require = ((load) => (id) =>
  /^node:(?:child_process|crypto|os|stream|zlib|\\w+\\/promises)$/.test(id)
    ? new Proxy({}, { get: (known, name) => (known[name] ??= load(id)[name]) })
    : load(id))(require);`;
// Both a shell script and a Node program. Without the flag, one WebAssembly memory reserves
// 10 GB of address space, and YARN's virtual-memory check kills the task.
const TASK_BANNER = `#!/bin/sh
':' //; exec node --disable-wasm-trap-handler "$0" "$@"
'use strict';
${LAZY_MODULES}`;
const PROGRAM_BANNER = `#!/usr/bin/env node
'use strict';`;
// src/host/bundle.ts loads these. yargs is an ES module, and asks for its own URL.
const FUNCTION_BANNER = `(function (require, module, __filename, __dirname) {
'use strict';
const moduleUrl = require('node:url').pathToFileURL(__filename).href;
${LAZY_MODULES}`;

// Bundles are CommonJS, which starts faster.
const common = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  loader: { '.wasm': 'binary' },
  define: { 'import.meta.url': 'moduleUrl' },

  // through2 brings a copy of Node's own streams, which would slow a reducer's start.
  alias: { 'readable-stream': 'node:stream', 'string-width': './src/cli/string-width.ts' },
  logLevel: 'warning',
  metafile: true,
  sourcemap: process.argv.includes('--source-maps') && 'external',
};

async function executables(entryPoints, banner, more = {}) {
  const outputs = Object.keys(entryPoints).map((name) => `dist/${name}.js`);
  const result = await build({
    ...common,
    ...more,
    entryPoints,
    outdir: 'dist',
    banner: { js: banner },
  });
  for (const output of outputs) chmodSync(output, 0o755);
  return result;
}

/** Most runs need none of these, and together they are most of a bundle. */
const DORMANT = ['iconv-lite', 'yauzl', 'tar-stream', 'unbzip2-stream'];

const packed = await build({
  ...common,
  entryPoints: Object.fromEntries(DORMANT.map((name) => [name, name])),
  outdir: 'build',
  minify: true,
  sourcemap: false,
  write: false,
});

/** An executable is one file. Those packages go in it as text, which V8 passes over quickly, and are compiled at first use. */
const dormant = {
  name: 'dormant',
  setup(plugin) {
    const filter = new RegExp(`^(?:${DORMANT.join('|')})$`);
    plugin.onResolve({ filter }, ({ path }) => ({ path, namespace: 'dormant' }));
    plugin.onLoad({ filter, namespace: 'dormant' }, ({ path }) => {
      const { text } = packed.outputFiles.find((file) => file.path.endsWith(`/${path}.js`));
      return {
        contents: `new Function('module', 'exports', 'require', ${JSON.stringify(text)})(module, exports, require);`,
      };
    });
  },
};

function tasks() {
  const names = ['mappers', 'reducers'].flatMap((folder) =>
    readdirSync(`src/${folder}`).map((file) => `${folder}/${file.replace(/\.ts$/, '')}`),
  );
  return Object.fromEntries(names.map((name) => [name, `src/${name}.ts`]));
}

/** A bundle as one function, in ASCII, whose `import()` needs no module loader. */
const asFunction = (name, more) =>
  build({
    ...common,
    ...more,
    outfile: `dist/${name}.js`,
    banner: { js: FUNCTION_BANNER },
    footer: { js: '})' },
    supported: { 'dynamic-import': false },
  });

/** Every task, by name, for the local engine's workers. */
function taskTable() {
  const entries = Object.entries(tasks()).map(
    ([name, path]) => `'${name}': () => require('./${path}')`,
  );
  return {
    contents: `export const start = (name) => ({ ${entries.join()} })[name]();`,
    resolveDir: '.',
  };
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  node('node_modules/typescript/bin/tsc', '-p', 'tsconfig.library.json'),
  node(
    'node_modules/assemblyscript/bin/asc.js',
    'src/wasm/kernel/exports/index.ts',
    // The bindings declare the kernel's functions, in build/kernel.d.ts, for the type checker.
    ...['--outFile', 'build/kernel.wasm', '--bindings', 'raw', '-O3', '--noAssert'],
    // Keeps the functions' names, for profiles.
    ...(process.env.BLOOMSTREAM_PROFILE ? ['--debug'] : []),
    // These warn of vectors that pass between the kernel's files, and of addresses taken as 32 bits.
    ...['--disableWarning', '112', '--disableWarning', '201'],
    ...['--runtime', 'stub', '--enable', 'simd', '--importMemory', '--use', 'abort='],
  ),
]);
const bundles = await Promise.all([
  executables(tasks(), TASK_BANNER, { plugins: [dormant] }),
  executables(
    {
      cli: 'src/cli/start.ts',
      worker: 'src/engines/local/worker.ts',
      'spark-pipe': 'src/engines/spark/pipe.ts',
    },
    PROGRAM_BANNER,
  ),
  asFunction('tasks', { stdin: taskTable(), plugins: [dormant] }),
  // The command is never shipped alone, so it loads the code pages and the web framework when it needs them.
  asFunction('command', {
    entryPoints: ['src/cli/main.ts'],
    external: ['iconv-lite', 'hono', '@hono/node-server'],
  }),
  buildLibrary(common),
  build({
    bundle: true,
    minify: true,
    metafile: true,
    entryPoints: ['src/filters/report/charts.ts'],
    outdir: 'dist',
  }),
]);
writeFileSync(
  'dist/NOTICES.txt',
  notices([packed, ...bundles.flat()].map(({ metafile }) => metafile)),
);
await saveCompiledCode();
writeFileSync('build/stamp', '');

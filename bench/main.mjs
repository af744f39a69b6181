// Compiles the benchmark and starts it.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const bundle = new URL('../build/bench.mjs', import.meta.url);
await build({
  entryPoints: [fileURLToPath(new URL('run.ts', import.meta.url))],
  outfile: fileURLToPath(bundle),
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
});
await import(bundle.href);

// Bundles the fuzzer with the source, and starts it.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
await build({
  entryPoints: ['test/fuzz/run.js'],
  outfile: 'build/fuzz.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  loader: { '.wasm': 'binary' },
  sourcemap: true,
});
process.setSourceMapsEnabled(true);
await import('../../build/fuzz.cjs');

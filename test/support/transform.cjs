const { readFileSync } = require('node:fs');
const { transformSync } = require('esbuild');

/** Gives Jest the source as the build's bundler reads it. */
module.exports = {
  process(text, path) {
    if (path.endsWith('.wasm')) {
      const bytes = readFileSync(path).toString('base64');
      return { code: `module.exports = new Uint8Array(Buffer.from('${bytes}', 'base64'));` };
    }
    return transformSync(text, {
      loader: path.endsWith('.ts') ? 'ts' : 'js',
      format: 'cjs',
      target: 'node20',
      tsconfigRaw: readFileSync(`${__dirname}/../../tsconfig.json`, 'utf8'),
      supported: { 'dynamic-import': false },
      sourcemap: 'inline',
      sourcefile: path,
    });
  },
  getCacheKey: (_, path) =>
    require('node:crypto').createHash('sha1').update(path).update(readFileSync(path)).digest('hex'),
};

import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of src/, each with those that it may import. Imports run one way: up this list. */
const TASK = ['base', 'bloom', 'store', 'tables', 'streaming', 'operators', 'ribbon'];
const LAYERS = {
  base: [],
  bloom: ['base'],
  store: ['base', 'bloom', 'ribbon'],
  ribbon: TASK,
  tables: ['base', 'bloom'],
  streaming: ['base', 'bloom', 'tables'],
  operators: TASK,
  mappers: TASK,
  reducers: TASK,
  engines: ['base', 'bloom', 'streaming'],
  report: ['base'],
  chain: [...TASK, 'engines'],
  jobs: [...TASK, 'engines', 'report', 'chain'],
  cli: [...TASK, 'engines', 'report', 'chain', 'jobs'],
};

const layering = Object.entries(LAYERS).map(([layer, allowed]) => {
  const barred = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${barred.join('|')})(/|$)`,
      message: `src/${layer} may import only: ${allowed.join(', ') || 'itself'}.`,
    },
  ];
  if (layer === 'bloom') patterns.push({ regex: '^node:(fs|net|child)', message: 'No I/O here.' });
  if (layer !== 'cli') patterns.push({ regex: '^yargs', message: 'It would double start-up.' });
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
});

export default typescript.config(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    // File signatures and padding are matched by their bytes.
    rules: { 'no-control-regex': 'off' },
  },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/kernel/**'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  // AssemblyScript's 64-bit literals are exact.
  { files: ['src/kernel/**'], rules: { 'no-loss-of-precision': 'off' } },
  ...layering,
);

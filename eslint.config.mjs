import js from '@eslint/js';
import imports from 'eslint-plugin-import';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noCycle } from './scripts/imports.mjs';

const within = (...paths) => paths.map((path) => `./src/${path}`);

/** Code that runs only in the command. All the rest of src/ may end up in a task. */
const CLIENT = within('{cli,steps,engines,outputs}/**', '*/plan/**', 'filters/report/**');
const TASK_SIDE = within('{mappers,reducers,tasks}/**', '*/{tasks,rows}/**', 'filters/*.ts');

const ZONES = [
  { target: TASK_SIDE, from: CLIENT, message: 'A task never imports an engine or a command.' },

  {
    target: './src/**',
    from: './src/base/portable.ts',
    message: 'Import base/native, which is faster; the build swaps it for pages.',
  },
];

const layering = {
  files: ['src/**/*.ts'],
  plugins: { import: imports, local: { rules: { 'no-cycle': noCycle } } },
  settings: { 'import/resolver': { node: { extensions: ['.ts'] } } },
  rules: { 'import/no-restricted-paths': ['error', { zones: ZONES }], 'local/no-cycle': 'error' },
};

const noYargs = {
  files: ['src/**/*.ts'],
  ignores: ['src/cli/**'],
  rules: {
    'no-restricted-imports': ['error', { name: 'yargs', message: 'It would double start-up.' }],
  },
};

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
    ignores: ['src/wasm/kernel/**'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-unused-vars': [
        'error',
        { varsIgnorePattern: '^_', argsIgnorePattern: '^_' },
      ],
    },
  },
  // AssemblyScript's 64-bit literals are exact.
  { files: ['src/wasm/kernel/**'], rules: { 'no-loss-of-precision': 'off' } },
  layering,
  noYargs,
);

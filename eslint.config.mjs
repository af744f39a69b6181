import js from '@eslint/js';
import imports from 'eslint-plugin-import';
import globals from 'globals';
import typescript from 'typescript-eslint';

const within = (...paths) => paths.map((path) => `./src/${path}`);

/** Code that runs only in the command. All the rest of src/ may end up in a task. */
const CLIENT = within(
  ...['cli', 'steps', 'engines', 'outputs', 'files'].map((folder) => `${folder}/**`),
  ...['inputs/*.ts', 'inputs/*/prepare.ts', '*/plan/**', 'filters/report/**'],
);
const TASK_SIDE = within(
  ...['base', 'streaming', 'mappers', 'reducers', '*/tasks'].map((folder) => `${folder}/**`),
  ...[
    'filters/{bloom,growing,ribbon,store}/**',
    '{filters,films,joins}/*.ts',
    'inputs/*/!(prepare).ts',
  ],
);
const SUBJECTS = within('{filters,joins,films}/**');

const ZONES = [
  { target: TASK_SIDE, from: CLIENT, message: 'A task never imports an engine or a command.' },
  { target: './src/!(cli)/**', from: './src/cli/**', message: 'Nothing imports a command.' },
  { target: './src/base/**', from: './src/!(base)/**', message: 'src/base stands alone.' },
  {
    target: './src/**',
    from: './src/base/portable.ts',
    message: 'Import base/native, which is faster; the build swaps it for pages.',
  },
  {
    target: within('{engines,files,streaming,inputs}/**'),
    from: SUBJECTS,
    message: 'The flow knows no subject.',
  },
];

const layering = {
  files: ['src/**/*.ts'],
  plugins: { import: imports },
  settings: { 'import/resolver': { node: { extensions: ['.ts'] } } },
  rules: { 'import/no-restricted-paths': ['error', { zones: ZONES }] },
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
  },
  // AssemblyScript's 64-bit literals are exact.
  { files: ['src/wasm/kernel/**'], rules: { 'no-loss-of-precision': 'off' } },
  layering,
  noYargs,
);

/** Suites that need a service or a peer. All other folders of test/ need only Node. */
const SUITES = {
  hadoop: 'engines/hadoop',
  docker: 'engines/docker',
  spark: 'engines/spark',
  peers: 'peers',
};

const project = (name, folder, others = []) => ({
  displayName: name,
  testMatch: [`<rootDir>/${folder}/**/*.test.js`],
  testPathIgnorePatterns: others.map((other) => `<rootDir>/test/${other}/`),
  transform: { '\\.(m?js|ts|wasm)$': '<rootDir>/test/support/transform.cjs' },
  transformIgnorePatterns: ['/node_modules/(?!hyparquet)', '<rootDir>/dist/'],
  modulePathIgnorePatterns: ['<rootDir>/bench/'],
});

export default {
  // Each command that a test starts has a shorter limit of its own.
  testTimeout: 480_000,
  maxWorkers: '100%',
  maxConcurrency: 2,
  projects: [
    project('local', 'test', Object.values(SUITES)),
    ...Object.entries(SUITES).map(([name, folder]) => project(name, `test/${folder}`)),
  ],
};

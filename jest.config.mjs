const project = (name, folders) => ({
  displayName: name,
  testMatch: folders.map((folder) => `<rootDir>/test/${folder}/**/*.test.js`),
  transform: { '\\.(js|ts|wasm)$': '<rootDir>/test/support/transform.cjs' },
  transformIgnorePatterns: ['/node_modules/(?!hyparquet)', '<rootDir>/dist/'],
  modulePathIgnorePatterns: ['<rootDir>/bench/'],
});

export default {
  // Each command that a test starts has a shorter limit of its own.
  testTimeout: 480_000,
  maxWorkers: '100%',
  maxConcurrency: 2,
  projects: [
    project('local', ['unit', 'commands']),
    ...['hadoop', 'docker', 'spark', 'peers'].map((name) => project(name, [name])),
  ],
};

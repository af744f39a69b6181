import { join } from 'node:path';
import { engineOptions } from '../../../src/engines/flags';
import { Host } from '../../../src/host/host';
import { ROOT } from '../../support/sandbox';

// The package's files are found from dist/, where this code does not run.
jest.resetModules();
jest.doMock('../../../src/base/paths', () => ({
  ...jest.requireActual('../../../src/base/paths'),
  packagePath: (...names) => join(ROOT, ...names),
}));
const { SparkEngine } = jest.requireActual('../../../src/engines/spark');

/** Gives `use` a function that runs one of the sandbox's programs as a step, and the engine. */
export async function withEngine(box, flags, context, use) {
  box.write('engine/.keep', '');
  const engine = new SparkEngine({
    options: engineOptions({ engine: 'spark', timeout: 400, ...flags }),
    host: new Host(new AbortController().signal),
    folder: box.path('engine'),
    id: 'test',
    ...context,
  });
  const step = async (program, input, more = {}) => {
    const task = { program: box.path(program), args: [] };
    const words = { name: 'step', inputs: [input], mapper: task, sortFields: 1, memoryBytes: 0 };
    return (await engine.run({ ...words, sideFiles: new Map(), ...more }, () => {})).output;
  };
  try {
    await use(step, engine);
  } finally {
    await engine.close(false);
  }
}

export const CAT = 'process.stdin.pipe(process.stdout);';

/** Settings of a cluster that compresses whatever a job writes. */
export const COMPRESSING = [
  'spark.hadoop.mapreduce.output.fileoutputformat.compress=true',
  'spark.hadoop.mapreduce.output.fileoutputformat.compress.codec=org.apache.hadoop.io.compress.GzipCodec',
];

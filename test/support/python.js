import { join } from 'node:path';
import { ROOT } from './sandbox';

/** Runs a function of a script in test/peers, through the Python that BLOOMSTREAM_PYTHON names. */
export async function runPeer(box, script, ...args) {
  const python = process.env.BLOOMSTREAM_PYTHON ?? 'python3';
  const run = await box.start(python, ['-B', join(ROOT, 'test/peers', script), ...args]).done;
  expect(run).toMatchObject({ code: 0, stderr: '' });
  return JSON.parse(run.stdout);
}

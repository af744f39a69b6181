// How each kind of contestant is started.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Check, Contestant } from './case';
import { installPython } from './install';
import { fromRoot, peerFile } from './paths';
import { sum } from './statistics';

export const SPARK_MASTER = 'local[2]';

interface Metrics {
  steps: { shuffledBytes: number; peakMemoryBytes: number }[];
}

export const readJson = <Shape>(file: string): Shape =>
  JSON.parse(readFileSync(file, 'utf8')) as Shape;

export function ourCommand(name: string, args: string[], check: Check): Contestant {
  return { name, command: [process.execPath, fromRoot('dist/cli.js'), ...args], check };
}

/** A command that runs map/reduce steps, and so can report on its tasks and its shuffle. */
export function ourJob(name: string, args: string[], check: Check): Contestant {
  return ourCommand(name, [...args, '--quiet', '--metrics', 'metrics.json'], (run) => {
    const { steps } = readJson<Metrics>(join(run.folder, 'metrics.json'));
    const taskBytes = Math.max(...steps.map((step) => step.peakMemoryBytes));
    return {
      ...check(run),
      ...(taskBytes > 0 && { taskBytes }),
      shuffledBytes: sum(steps.map((step) => step.shuffledBytes)),
    };
  });
}

export async function pythonPeer(
  name: string,
  [script, ...args]: [string, ...string[]],
  check: Check,
): Promise<Contestant> {
  return { name, command: [await installPython(), peerFile(script), ...args], check };
}

const SPARK_SETTINGS = [
  'spark.driver.memory=4g',
  'spark.sql.shuffle.partitions=4',
  'spark.ui.enabled=false',
  'spark.ui.showConsoleProgress=false',
  'spark.log.level=ERROR',
];

export async function sparkPeer(
  name: string,
  [script, ...args]: [string, ...string[]],
  check: Check,
): Promise<Contestant> {
  const python = await installPython();
  const settings = SPARK_SETTINGS.flatMap((setting) => ['--conf', setting]);
  return {
    name,
    command: ['spark-submit', '--master', SPARK_MASTER, ...settings, peerFile(script), ...args],
    env: { PYSPARK_PYTHON: python, PYSPARK_DRIVER_PYTHON: python, SPARK_LOCAL_IP: '127.0.0.1' },
    check,
  };
}

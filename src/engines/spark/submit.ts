/** The `spark-submit` command. Whatever it leaves unsaid is up to the user's spark-defaults.conf. */
import { randomBytes } from 'node:crypto';
import { fail } from '../../base/errors';
import { MIB } from '../../base/limits';
import { packagePath } from '../../base/paths';
import { findInstalled, type Command } from '../../host/process';
import type { EngineOptions } from '../engine';
import { asciiJson, type Launch } from './protocol';

export const RESCUE_SECONDS = 600;
/** The pipes around a mapper and its combiner, which are Node processes too. */
const PIPES_MB = 128;

/** The driver relies on these. */
const SETTINGS = [
  'spark.ui.showConsoleProgress=false',
  'spark.driver.maxResultSize=0',
  'spark.sql.adaptive.enabled=false',
  'spark.sql.files.ignoreCorruptFiles=false',
  'spark.sql.files.ignoreMissingFiles=false',
  // With these three, a partition is exactly one split of one file.
  'spark.sql.files.openCostInBytes=0',
  'spark.sql.files.minPartitionNum=1',
  `spark.sql.files.maxPartitionNum=${2 ** 31 - 1}`,
];

export function isLocalMaster(master: string): boolean {
  return /^local(?:\[|$)/.test(master);
}

export function sparkSubmit(): string {
  return (
    findInstalled('spark-submit', process.env.SPARK_HOME) ??
    fail(
      'there is no `spark-submit` on PATH or under SPARK_HOME; install Spark, as by `pip install pyspark`',
    )
  );
}

/** `taskBytes` is the memory to ask for beside each task's share of the JVM. */
export function submitCommand(
  program: string,
  options: EngineOptions,
  taskBytes: number,
  args: string[],
): Command {
  const { master, executors, executorCores, settings } = options;
  const launch: Launch = {
    // Rows may hold any byte, so the mark is random to keep a row from starting with it.
    reportMark: `\x00\xff${randomBytes(8).toString('hex')}`,
    rescueSeconds: RESCUE_SECONDS,
    executors,
  };
  if (!master && (executors || executorCores))
    launch.threads = (executors ?? 1) * (executorCores ?? 1);
  if (!settings.some((setting) => setting.startsWith('spark.executor.memoryOverhead=')))
    launch.memoryOverheadPerTaskMb = Math.ceil(taskBytes / MIB) + PIPES_MB;
  const all = [
    ...SETTINGS,
    ...(executors ? [`spark.executor.instances=${executors}`] : []),
    ...(executorCores ? [`spark.executor.cores=${executorCores}`] : []),
    ...settings,
  ];
  return {
    program,
    args: [
      ...(master ? ['--master', master] : []),
      ...['--deploy-mode', 'client', '--name', 'bloomstream'],
      ...all.flatMap((setting) => ['--conf', setting]),
      packagePath('spark', 'driver.py'),
      asciiJson(launch),
      ...args,
    ],
    // Unlike --conf, this gives way to spark.driver.memory in the user's defaults.
    env: { SPARK_DRIVER_MEMORY: process.env.SPARK_DRIVER_MEMORY ?? '2g' },
  };
}

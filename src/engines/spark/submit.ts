/** The `spark-submit` command. Whatever it leaves unsaid is up to the user's spark-defaults.conf. */
import { randomBytes } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fail } from '../../base/errors';
import { MIB } from '../../base/limits';
import { packagePath } from '../../base/paths';
import { findInstalled, findProgram, type Command } from '../../host/process';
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

/** The files in which a site tells Spark of its file systems. */
export function sparkDefaults(): string[] {
  const { SPARK_CONF_DIR, SPARK_HOME } = process.env;
  const program = findProgram('spark-submit');
  const home = SPARK_HOME ?? (program && dirname(dirname(realpathSync(program))));
  // A distribution's spark-submit is often a wrapper, far from Spark's home.
  const folder =
    SPARK_CONF_DIR ??
    (home && existsSync(join(home, 'jars')) ? join(home, 'conf') : '/etc/spark/conf');
  const names = ['core-site.xml', 'hdfs-site.xml', 'spark-defaults.conf'];
  return names.map((name) => resolve(folder, name)).filter((path) => existsSync(path));
}

/** What an application must have from its start. */
export interface Needs {
  /** The memory for each task, beside its share of the JVM. */
  taskBytes: number;
  fileSystems: string[];
  masterHasAnswered?: boolean;
}

export function submitCommand(
  program: string,
  options: EngineOptions,
  { taskBytes, fileSystems, masterHasAnswered }: Needs,
  args: string[],
): Command {
  const { master, executors, executorCores, settings } = options;
  const launch: Launch = {
    // Rows may hold any byte, so the mark is random to keep a row from starting with it.
    reportMark: `\x00\xff${randomBytes(8).toString('hex')}`,
    rescueSeconds: RESCUE_SECONDS,
    fileSystems,
    masterHasAnswered,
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

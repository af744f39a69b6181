import { existsSync, realpathSync } from 'node:fs';
import { UsageError } from '../base/errors';
import { grouped, list, text, toggle, value, type Values } from '../base/flags';
import { oneOf, whole } from '../base/values';
import { ENGINE_NAMES, type EngineOptions } from './engine';

const MAX_TASKS = 100_000;
const DAY_SECONDS = 86_400;
export const RUNNING = 'Running:';

/** Enough to reach a cluster's files. */
export const CLUSTER_FLAGS = grouped(RUNNING, {
  engine: value(ENGINE_NAMES.join(', '), oneOf(ENGINE_NAMES), 'local'),
  D: list('A setting for Hadoop or Spark', 'NAME=VALUE'),
  timeout: value('Seconds that one step may take (default a day)', whole()),
  quiet: { ...toggle('Show no progress'), alias: 'q' },
});

export const ENGINE_FLAGS = {
  ...CLUSTER_FLAGS,
  ...grouped(RUNNING, {
    mappers: value('Map tasks of each step', whole(1, MAX_TASKS)),
    reducers: value('Reduce tasks of each step', whole(1, MAX_TASKS)),
    'ship-node': toggle('Send Node with the job, for workers that have none'),
    'node-binary': text('The Node to send, if not the one running here', 'FILE'),
    verbose: toggle("Show Hadoop's or Spark's own log"),
  }),
  ...grouped('Spark:', {
    master: text('The master URL (default: that of spark-defaults.conf, or local[*])', 'URL'),
    executors: value('Executors to ask for', whole()),
    'executor-cores': value('Cores of each executor', whole()),
  }),
};

type EngineFlags = Partial<Values<typeof ENGINE_FLAGS>>;

function nodeToShip(flags: EngineFlags): string | undefined {
  const binary = flags['node-binary'] ?? (flags['ship-node'] ? process.execPath : undefined);
  if (binary !== undefined && !existsSync(binary))
    throw new UsageError(`--node-binary: ${binary} does not exist`);
  return binary && realpathSync(binary);
}

export function engineOptions(flags: EngineFlags): EngineOptions {
  const { engine = 'local', D: settings = [], timeout: timeoutSeconds = DAY_SECONDS } = flags;
  const { mappers, reducers, master, executors, 'executor-cores': executorCores, verbose } = flags;
  const wrong = settings.find((setting) => !/^[^=\s]+=/.test(setting));
  if (wrong !== undefined) throw new UsageError(`-D takes name=value, not "${wrong}"`);
  const sizes = { mappers, reducers, executors, executorCores };
  return {
    engine,
    ...sizes,
    settings,
    shipNode: nodeToShip(flags),
    master,
    timeoutSeconds,
    verbose,
  };
}

/** The flags that several commands share. Each means the same wherever it stands. */
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { UsageError } from '../base/errors';
import { DEFAULT_FPP } from '../bloom/filter';
import { FORMAT_NAMES, KEY_TYPES } from '../bloom/format';
import { checkKeying } from '../bloom/formats';
import type { JobOptions } from '../chain/options';
import { ENGINE_NAMES, type EngineOptions } from '../engines/engine';
import { checkSettings, type FilterSettings } from '../jobs/filters/settings';
import { checkStrategy, STRATEGIES } from '../operators/strategies';
import { checkRibbonFlags, RIBBON } from '../ribbon/flags';
import type { LoadOptions } from '../store/foreign-file';
import { checkClassOptions } from '../tables/classes';
import type { TableOptions } from '../tables/layout';
import { checkDelimiter } from '../tables/sniff/dialect';
import type { Given } from './command';
import { fpp, oneOf, optional, share, whole } from './values';

export const SET_FORMATS = [...FORMAT_NAMES, RIBBON] as const;

const MAX_TASKS = 100_000;
const DAY_SECONDS = 86_400;

export function text(
  describe: string,
  group?: string,
): { type: 'string'; requiresArg: true; describe: string; group?: string } {
  return { type: 'string', requiresArg: true, describe, group };
}

export function list(describe: string, group?: string): ReturnType<typeof text> & { array: true } {
  return { ...text(describe, group), array: true };
}

export function toggle(
  describe: string,
  group?: string,
): { type: 'boolean'; describe: string; group?: string } {
  return { type: 'boolean', describe, group };
}

const [INPUT, RUNNING, SPARK] = ['Reading tables (worked out unless given):', 'Running:', 'Spark:'];

export const TABLE_FLAGS = {
  delimiter: text('tab, comma, semicolon, pipe or a character', INPUT),
  header: toggle('The first row names the columns (or --no-header)', INPUT),
  quotes: toggle('Fields may be in quotes (or --no-quotes)', INPUT),
  escaped: toggle("Decode \\t, \\n and \\\\, as in this product's own TSV", INPUT),
  multiline: toggle('A CSV file on HDFS has line breaks in quotes', INPUT),
  encoding: text('A code page, such as windows-1251', INPUT),
  decimal: text('point or comma, where 1,234 could be either', INPUT),
} as const;

export const CLUSTER_FLAGS = {
  engine: text(`${ENGINE_NAMES.join(', ')} (default local)`, RUNNING),
  D: list('name=value, a setting for Hadoop or Spark', RUNNING),
  timeout: text('Seconds that one step may take (default a day)', RUNNING),
  quiet: { ...toggle('Show no progress', RUNNING), alias: 'q' },
} as const;

export const ENGINE_FLAGS = {
  ...CLUSTER_FLAGS,
  mappers: text('Map tasks of each step', RUNNING),
  reducers: text('Reduce tasks of each step', RUNNING),
  'ship-node': toggle('Send Node with the job, for workers that have none', RUNNING),
  'node-binary': text('The Node to send, if not the one running here', RUNNING),
  verbose: toggle("Show Hadoop's or Spark's own log", RUNNING),
  master: text('The master URL (default local[*])', SPARK),
  executors: text('Executors to ask for', SPARK),
  'executor-cores': text('Cores of each executor', SPARK),
} as const;

export const JSON_FLAG = { json: toggle('Print the result as one JSON object') } as const;
export const OVERWRITE_FLAG = {
  overwrite: toggle('Replace an earlier output, once the new one is whole'),
} as const;

export const JOB_FLAGS = {
  output: { ...text('Leave the result in this folder, not on stdout'), alias: 'o' },
  ...OVERWRITE_FLAG,
  ...JSON_FLAG,
  strict: toggle('Fail on the first bad row'),
  ...TABLE_FLAGS,
  ...ENGINE_FLAGS,
  resume: toggle('Skip the steps that an interrupted run finished', RUNNING),
  'dry-run': toggle('Print the commands instead of running them', RUNNING),
  metrics: text("Write each step's time and counters to this file", RUNNING),
} as const;

export const OUTPUT_FLAG = {
  output: { ...text('The folder for the result'), alias: 'o', demandOption: true },
} as const;

export const KEY_FLAG = {
  key: text('The key column: a name or a position (default tconst, else 1)'),
} as const;

export const CLASS_FLAGS = {
  ...KEY_FLAG,
  rating: text('Classes are this column, rounded (default averageRating, else 2)'),
  class: text("Classes are this column's text"),
  single: toggle('One filter for all rows'),
} as const;

export const LOAD_FLAGS = {
  format: text("The filters' format, where the bytes do not tell"),
  'key-type': text(`How another system hashed the keys: ${KEY_TYPES.join(', ')}`),
} as const;

export const STRATEGY_FLAG = {
  strategy: text(`${STRATEGIES.join(', ')} (default in-mapper)`),
} as const;

export const BUILD_FLAGS = {
  fpp: { ...text(`The false-positive rate to aim at (default ${DEFAULT_FPP})`), alias: 'p' },
  format: text(`${SET_FORMATS.join(', ')} (default classic)`),
  closed: toggle('With ribbon: take the least space, and give strangers an arbitrary class'),
  'key-type': text(`Hash keys as ${KEY_TYPES.join(', ')} (default string)`),
  ...STRATEGY_FLAG,
  exact: toggle('Add levels until every input key gets just its own class'),
} as const;

export const SAMPLE_FLAGS = {
  sample: text('Test only this share of the keys'),
  seed: text("Picks the sample, or a ribbon set's strangers (default 0)"),
} as const;

export function tableOptions(flags: Partial<Given<typeof TABLE_FLAGS>>): TableOptions {
  const { header, quotes, escaped, multiline, encoding } = flags;
  const delimiter = optional(flags.delimiter, checkDelimiter);
  const decimal = optional(flags.decimal, oneOf('decimal', ['point', 'comma'] as const));
  return { delimiter, header, quotes, escaped, multiline, encoding, decimal };
}

function nodeToShip(flags: Partial<Given<typeof ENGINE_FLAGS>>): string | undefined {
  const binary = flags['node-binary'] ?? (flags['ship-node'] ? process.execPath : undefined);
  if (binary !== undefined && !existsSync(binary))
    throw new UsageError(`--node-binary: ${binary} does not exist`);
  return binary && realpathSync(binary);
}

export function engineOptions(flags: Partial<Given<typeof ENGINE_FLAGS>>): EngineOptions {
  const settings = (flags.D ?? []).map(String);
  const wrong = settings.find((setting) => !/^[^=\s]+=/.test(setting));
  if (wrong !== undefined) throw new UsageError(`-D takes name=value, not "${wrong}"`);
  return {
    engine: oneOf('engine', ENGINE_NAMES)(flags.engine ?? 'local'),
    mappers: optional(flags.mappers, whole('mappers', 1, MAX_TASKS)),
    reducers: optional(flags.reducers, whole('reducers', 1, MAX_TASKS)),
    settings,
    shipNode: nodeToShip(flags),
    master: flags.master,
    executors: optional(flags.executors, whole('executors')),
    executorCores: optional(flags['executor-cores'], whole('executor-cores')),
    timeoutSeconds: optional(flags.timeout, whole('timeout')) ?? DAY_SECONDS,
    verbose: flags.verbose,
  };
}

export function jobOptions(flags: Partial<Given<typeof JOB_FLAGS>>): JobOptions {
  const { output, overwrite, resume, strict, json, metrics } = flags;
  if (
    metrics !== undefined &&
    !statSync(dirname(metrics), { throwIfNoEntry: false })?.isDirectory()
  ) {
    throw new UsageError(`--metrics: there is no folder ${dirname(metrics)}`);
  }
  const dryRun = flags['dry-run'];
  return {
    ...engineOptions(flags),
    output,
    overwrite,
    resume,
    dryRun,
    strict,
    json,
    metrics,
    tables: tableOptions(flags),
  };
}

type FilterFlags = typeof CLASS_FLAGS & typeof BUILD_FLAGS & typeof SAMPLE_FLAGS;

export function filterSettings(
  flags: Partial<Given<FilterFlags>> & { capacity?: string },
): FilterSettings {
  const rows = { key: flags.key, rating: flags.rating, class: flags.class, single: flags.single };
  checkClassOptions(rows);
  checkRibbonFlags(flags);
  const format = optional(flags.format, oneOf('format', SET_FORMATS));
  return checkSettings({
    ...checkKeying(format === RIBBON ? undefined : format, flags['key-type']),
    ribbon: format === RIBBON ? (flags.closed ? 'closed' : 'open') : undefined,
    rows,
    p: optional(flags.fpp, fpp) ?? DEFAULT_FPP,
    strategy: checkStrategy(flags.strategy),
    exact: flags.exact ?? false,
    capacity: optional(flags.capacity, whole('capacity')),
    sample: optional(flags.sample, share('sample')) ?? 1,
    seed: optional(flags.seed, whole('seed', 0, 2 ** 31 - 1)) ?? 0,
  });
}

export function loadOptions(flags: Given<typeof LOAD_FLAGS>): LoadOptions {
  return {
    // A ribbon set always tells what it is.
    format:
      flags.format === RIBBON ? undefined : optional(flags.format, oneOf('format', FORMAT_NAMES)),
    keyType: optional(flags['key-type'], oneOf('key-type', KEY_TYPES)),
  };
}

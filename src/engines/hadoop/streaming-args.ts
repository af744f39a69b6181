import { basename } from 'node:path';
import { MIB } from '../../base/limits';
import { roundUp, sum } from '../../base/units';
import { defines, fileUrl, literal } from '../../hadoop/hdfs';
import { SERVER_JAR } from '../../hadoop/protocol';
import { SMALL_ADDRESS_SPACE } from '../../host/address-space';
import { encodeArgument } from '../../streaming/arguments';
import { ROLES, type EngineOptions, type Role, type Step, type Task } from '../engine';
import { parseSetting } from '../variables';

/** The JVM only moves lines. It reserves little, so that it and Node stay within YARN's virtual-memory ratio. */
const JVM_OPTIONS =
  '-Xmx400m -XX:CompressedClassSpaceSize=64m -XX:ReservedCodeCacheSize=64m -XX:+UseSerialGC';
const JVM_MB = 600;
/** The sort buffer comes out of the JVM's heap, so it is set together with that. */
const SORT_MB = 128;
/** Address space that goes unused and that YARN may still count: the JVM's, and each Node's. */
const [JVM_VIRTUAL_MB, NODE_VIRTUAL_MB, SERVER_VIRTUAL_MB] = [1300, 1000, 300];
const VIRTUAL_RATIO = 2.1;
/** The stock size of an application master, and what it needs beside a task that it runs itself. */
const [MASTER_MB, MASTER_OWN_MB] = [1536, 256];
/** Up to this much input, starting containers takes longer than the work. */
const UBER_BYTES = 64 * MIB;
/** A larger task is not run in uber mode: together with the application master, it might exceed YARN's largest container. */
const UBER_TASK_MB = 2048;
const BYTES_PER_REDUCER = 1024 * MIB;

/** Steps' outputs are read as lines, whatever the cluster or the user would have. */
const PLAIN_OUTPUT = 'mapreduce.output.fileoutputformat.compress=false';

/** Hadoop numbers its tasks by their splits' sizes, and then as it listed them. Files of one size stay in order if none is cut. */
const IN_ORDER = [
  `mapreduce.input.fileinputformat.split.minsize=${2 ** 40}`,
  'mapreduce.input.fileinputformat.list-status.num-threads=1',
];

function shippedName(role: Role, { program }: Task): string {
  const name = basename(program).replace(/\.c?js$/, '');
  return `${role}-${name.replace(/[^\w-]/g, '_')}.cjs`;
}

/** All that travels with a step, by its name in the task's folder. */
export function shippedFiles(step: Step, { shipNode }: EngineOptions): Map<string, string> {
  const files = new Map(step.sideFiles);
  for (const role of ROLES)
    if (step[role]) files.set(shippedName(role, step[role]), step[role].program);
  if (shipNode) files.set('node', shipNode);
  return files;
}

/** Enough for what a task uses, and for what it reserves under YARN's virtual-memory check. */
function containerMbFor({ memoryBytes, combiner, sideFiles }: Step): number {
  const reserved =
    JVM_VIRTUAL_MB +
    NODE_VIRTUAL_MB * (combiner ? 2 : 1) +
    (sideFiles.has(SERVER_JAR) ? SERVER_VIRTUAL_MB : 0);
  const used = memoryBytes / MIB;
  return roundUp(Math.max(JVM_MB + used, (reserved + used) / VIRTUAL_RATIO), 256);
}

/** The settings whose values at the site a job needs to know. */
export const SITE_SETTINGS = [
  'mapred.child.java.opts',
  'mapreduce.map.java.opts',
  'mapreduce.reduce.java.opts',
  'yarn.app.mapreduce.am.command-opts',
  'mapreduce.job.hdfs-servers',
  'mapreduce.job.tags',
  'mapreduce.framework.name',
];

/** What one submission adds to its step. */
export interface StreamingJob {
  site: Record<string, string>;
  /** The file systems that tasks may open themselves. */
  fileSystems: string[];
  /** By which YARN can be asked for it. */
  tag: string;
  /** The folder of `shippedFiles`. */
  staged: string;
  output: string;
}

const SIZING_OPTION = /^-X(?:m[sxn]|X:(?:[+-]Use\w+GC$|\w*(?:Size|RAM)\w*=))/;

/** Ours size the JVM and choose its collector. The site's others stay, such as where its Kerberos realm is. */
function jvmOptions(site = ''): string {
  const words = site.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? [];
  return [...words.filter((word) => !SIZING_OPTION.test(word)), JVM_OPTIONS].join(' ');
}

/** Lists that get our items beside the site's or the user's. */
function listsFor(
  step: Step,
  { settings }: EngineOptions,
  { site, fileSystems, tag }: StreamingJob,
): string[] {
  const given = { ...site, ...Object.fromEntries(settings.map(parseSetting)) };
  const ours = {
    'mapreduce.job.tags': [tag],
    // Under Kerberos, Hadoop fetches tokens for these, beside those of a job's input and output.
    'mapreduce.job.hdfs-servers': step.sideFiles.has(SERVER_JAR) ? fileSystems : [],
  };
  return Object.entries(ours).flatMap(([name, items]) =>
    items.length === 0 ? [] : `${name}=${[given[name], ...items].filter(Boolean).join()}`,
  );
}

function settingsFor(
  step: Step,
  { mappers, reducers }: EngineOptions,
  { site }: StreamingJob,
): string[] {
  const bytes = sum(step.inputs.map((input) => input.bytes));
  const containerMb = containerMbFor(step);
  const reduces = step.reducer
    ? (reducers ?? Math.max(1, Math.ceil((step.shuffleBytes ?? bytes) / BYTES_PER_REDUCER)))
    : 0;
  const uber = bytes <= UBER_BYTES && reduces <= 1 && containerMb <= UBER_TASK_MB;
  const settings: Record<string, string | number | boolean | undefined> = {
    'mapreduce.job.name': `bloomstream ${step.name}`,
    'mapreduce.job.maps': mappers,
    // Hadoop takes the number of maps as a least number, unless splits have a least size too.
    'mapreduce.input.fileinputformat.split.minsize':
      mappers && Math.max(1, Math.ceil(bytes / mappers)),
    'mapreduce.job.reduces': reduces,
    'mapreduce.job.ubertask.enable': uber,
    'mapreduce.task.io.sort.mb': SORT_MB,
    'mapreduce.client.completion.pollinterval': 200,
    'mapreduce.client.progressmonitor.pollinterval': 200,
    // A long list of inputs would otherwise overflow the task's environment.
    'stream.jobconf.truncate.limit': 20000,
  };
  for (const kind of step.reducer ? ['map', 'reduce'] : ['map']) {
    settings[`mapreduce.${kind}.memory.mb`] = containerMb;
    settings[`mapreduce.${kind}.java.opts`] = jvmOptions(
      site[`mapreduce.${kind}.java.opts`] || site['mapred.child.java.opts'],
    );
  }
  if (uber) {
    const masterMb = Math.max(MASTER_MB, containerMb + MASTER_OWN_MB);
    settings['yarn.app.mapreduce.am.resource.mb'] = masterMb;
    settings['yarn.app.mapreduce.am.command-opts'] =
      `${jvmOptions(site['yarn.app.mapreduce.am.command-opts'])} -XX:TieredStopAtLevel=1`;
  }
  // Output is written as the lines it is, with no tab added. A combiner must keep keys and values.
  if (!step.combiner) settings[`stream.${step.reducer ? 'reduce' : 'map'}.output`] = 'keyonlytext';
  if (step.sortFields > 1) {
    settings['stream.num.map.output.key.fields'] = step.sortFields;
    settings['mapreduce.partition.keypartitioner.options'] = '-k1,1';
  }
  return Object.entries(settings).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name}=${value}`],
  );
}

/** What follows `hadoop jar hadoop-streaming.jar`. */
export function streamingArgs(step: Step, options: EngineOptions, job: StreamingJob): string[] {
  const { staged, output } = job;
  const node = `node ${SMALL_ADDRESS_SPACE} --max-old-space-size=${Math.ceil(step.memoryBytes / MIB)}`;
  const commandOf = (role: Role, task: Task): string =>
    [node, shippedName(role, task), ...task.args.map(encodeArgument)].join(' ');
  const files = [...shippedFiles(step, options).keys()].map((name) => fileUrl(`${staged}/${name}`));
  return [
    ...defines([
      ...settingsFor(step, options, job),
      ...options.settings,
      ...listsFor(step, options, job),
      ...(step.isOrdered ? IN_ORDER : []),
      PLAIN_OUTPUT,
    ]),
    ...['-files', files.join(',')],
    // Hadoop splits an input at commas, except inside braces.
    ...step.inputs.flatMap(({ path }) => ['-input', literal(path).replaceAll(',', '{\\,}')]),
    ...['-output', output],
    // Each of the allocator's arenas reserves 64 MB.
    ...['-cmdenv', 'MALLOC_ARENA_MAX=1'],
    ...ROLES.flatMap((role) => (step[role] ? [`-${role}`, commandOf(role, step[role])] : [])),
    ...(step.sortFields > 1
      ? ['-partitioner', 'org.apache.hadoop.mapred.lib.KeyFieldBasedPartitioner']
      : []),
  ];
}

import { ensure, UsageError } from '../../base/errors';
import { toggle } from '../../base/flags';
import { interruptible } from '../../base/interrupt';
import { logInfo, status } from '../../base/log';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { Cluster, PAGES } from '../../hadoop/docker/cluster';
import { JSON_FLAG } from '../../outputs/flags';
import { jobOptions } from '../../steps/flags';
import { command, startJob } from './command';
import { DEMO } from './demo';

const ACTIONS = ['up', 'status', 'demo', 'down'] as const;

function pages(): string {
  return PAGES.map(({ name, port }) => `${name.padEnd(12)} http://127.0.0.1:${port}`).join('\n');
}

async function showStatus(cluster: Cluster, json?: boolean): Promise<void> {
  const { containers, awaited } = await cluster.status();
  const nodes = containers.toSorted((a, b) => a.service.localeCompare(b.service));
  const lines = nodes.map(
    (node) => node.service.padEnd(13) + (node.running ? 'running' : 'stopped'),
  );
  const ready = awaited === undefined;
  if (ready) lines.push(pages(), 'The cluster is ready.');
  for (const line of json ? [JSON.stringify({ ready, awaited, nodes })] : lines) stdout.line(line);
  ensure(
    ready,
    `the cluster is not ready (${awaited}); \`bloomstream cluster up\` starts what is missing`,
  );
}

export const cluster = command({
  name: 'cluster',
  takes: ACTIONS.join('|'),
  summary: 'Manage the bundled four-node Hadoop cluster in Docker',
  flags: {
    volumes: { ...toggle('With down: drop the data in HDFS too'), alias: 'drop-data' },
    ...JSON_FLAG,
    quiet: { ...CLUSTER_FLAGS.quiet, group: undefined },
  },
  examples: ['cluster demo', 'cluster up', 'cluster down --volumes'],
  async run([word], flags) {
    const action = ACTIONS.find((known) => known === word);
    if (!action) throw new UsageError(`cluster takes one of ${ACTIONS.join(', ')}, not "${word}"`);
    const signal = interruptible();
    const nodes = new Cluster(signal, (text) => status(`cluster: ${text}`));
    if (action === 'status') return showStatus(nodes, flags.json);
    if (action === 'down') {
      await nodes.down(flags.volumes ?? false);
      if (flags.volumes) return logInfo('The cluster and its data are gone.');
      return logInfo('The cluster is down; its HDFS is kept for the next `up`.');
    }
    logInfo(
      'Starting a namenode and three datanodes. The first time, building their image takes a few minutes.',
    );
    await nodes.up();
    logInfo(pages());
    logInfo(`The cluster is ready for --engine docker; \`bloomstream cluster down\` stops it.`);
    if (action !== 'demo') return;
    // Three mappers, so that the demo shows every worker at work.
    const options = jobOptions({ engine: 'docker', mappers: 3, reducers: 2, json: flags.json });
    return startJob(DEMO, options, signal);
  },
});

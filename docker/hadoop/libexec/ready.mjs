// ready.mjs WORKERS: exits 0 when the cluster in HADOOP_CONF_DIR can run a job on that many workers.
// Otherwise prints what is still awaited and exits 1. It asks over HTTP, which costs no JVM.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';

const { AbortSignal, fetch } = globalThis;
const workers = Number(process.argv[2]);

function setting(file, name) {
  const xml = readFileSync(join(process.env.HADOOP_CONF_DIR, file), 'utf8');
  return xml.split(`<name>${name}</name>`)[1].match(/<value>(.*?)<\/value>/)[1];
}

/** A daemon's JSON answer, or undefined while it gives none. */
async function ask(address, path) {
  try {
    const response = await fetch(`http://${address}${path}`, {
      headers: { accept: 'application/json' },
      signal: AbortSignal.timeout(3000),
    });
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

async function awaited() {
  const nameNode = setting('hdfs-site.xml', 'dfs.namenode.http-address');
  const state = await ask(nameNode, '/jmx?qry=Hadoop:service=NameNode,name=FSNamesystemState');
  const hdfs = state?.beans[0];
  if (!hdfs) return 'the NameNode';
  const dataNodes = hdfs.NumLiveDataNodes - hdfs.NumStaleDataNodes;
  if (dataNodes < workers) return `DataNodes (${dataNodes} of ${workers})`;
  if (hdfs.FSState !== 'Operational') return 'HDFS to leave safe mode';

  const resourceManager = setting('yarn-site.xml', 'yarn.resourcemanager.webapp.address');
  const yarn = (await ask(resourceManager, '/ws/v1/cluster/metrics'))?.clusterMetrics;
  if (!yarn) return 'the ResourceManager';
  if (yarn.activeNodes < workers) return `NodeManagers (${yarn.activeNodes} of ${workers})`;

  const history = setting('mapred-site.xml', 'mapreduce.jobhistory.webapp.address');
  return (await ask(history, '/ws/v1/history/info')) ? undefined : 'the job history server';
}

const missing = await awaited();
if (missing) {
  process.stdout.write(`waiting for ${missing}\n`);
  process.exitCode = 1;
}

import { DockerClient } from '../hadoop/docker/client';
import type { Engine, EngineContext, EngineOptions } from '../engines/engine';
import { HadoopEngine } from '../engines/hadoop';
import { InstalledClient, type HadoopClient } from '../hadoop/client';
import { Hdfs } from '../hadoop/hdfs';
import type { Host } from '../host/host';
import { LocalEngine } from '../engines/local';
import { SparkEngine } from '../engines/spark';

async function clientFor(
  { engine, timeoutSeconds }: EngineOptions,
  host: Host,
): Promise<HadoopClient> {
  return engine === 'docker'
    ? DockerClient.connect(host, timeoutSeconds)
    : new InstalledClient(host);
}

export async function openEngine(
  context: EngineContext,
  hdfs: () => Promise<Hdfs>,
): Promise<Engine> {
  const { options } = context;
  if (options.engine === 'local') return new LocalEngine(context);
  if (options.engine === 'spark') return new SparkEngine(context);
  return new HadoopEngine(context, await hdfs());
}

/** What URLs mean: the Docker cluster's file systems on that engine, and otherwise the user's. */
export async function openHdfs(options: EngineOptions, host: Host): Promise<Hdfs> {
  const settings =
    options.engine === 'spark'
      ? options.settings.flatMap((each) => /^spark\.hadoop\.(.*)/s.exec(each)?.[1] ?? [])
      : options.settings;
  return new Hdfs(await clientFor(options, host), host, { ...options, settings });
}

import type { Engine, EngineContext, EngineOptions } from '../engines/engine';
import { HadoopEngine } from '../engines/hadoop';
import { LocalEngine } from '../engines/local';
import { SparkEngine } from '../engines/spark';
import { sparkDefaults } from '../engines/spark/submit';
import type { HadoopFiles } from '../files/hadoop';
import { InstalledClient } from '../hadoop/client';
import { DockerClient } from '../hadoop/docker/client';
import { Hdfs } from '../hadoop/hdfs';
import { Host } from '../host/host';

/** The classes that a command runs on. A dry run has its own, which print what these do. */
export const REAL = {
  Host,
  Client: InstalledClient,
  Hdfs,
  engines: { local: LocalEngine, spark: SparkEngine, hadoop: HadoopEngine },
};

export type Platform = typeof REAL;

export async function openEngine(
  { engines }: Platform,
  context: EngineContext,
  cluster: HadoopFiles,
): Promise<Engine> {
  const { engine } = context.options;
  if (engine === 'local' || engine === 'spark') return new engines[engine](context);
  return new engines.hadoop(context, await cluster.hdfs());
}

/** What URLs mean: the Docker cluster's file systems on that engine, and otherwise the user's. */
export async function openHdfs(
  platform: Platform,
  options: EngineOptions,
  host: Host,
): Promise<Hdfs> {
  const { engine, timeoutSeconds } = options;
  const ofHadoop = (setting: string): string | [] =>
    /^spark\.hadoop\.(.*)/s.exec(setting)?.[1] ?? [];
  const settings = engine === 'spark' ? options.settings.flatMap(ofHadoop) : options.settings;
  const client =
    engine === 'docker'
      ? await DockerClient.connect(host, timeoutSeconds)
      : new platform.Client(host);
  return new platform.Hdfs(
    client,
    { settings, defaults: engine === 'spark' ? sparkDefaults() : [], timeoutSeconds },
    host.signal,
  );
}

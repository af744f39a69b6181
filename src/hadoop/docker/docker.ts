import { BloomstreamError } from '../../base/errors';
import { findProgram, run, type Exit } from '../../host/process';

/** The compose project, by which the cluster's containers are found. */
export const PROJECT = process.env.BLOOMSTREAM_CLUSTER ?? 'bloomstream';
export const MASTER = 'namenode';
export const SERVICES = [MASTER, 'datanode1', 'datanode2', 'datanode3'];

export interface Container {
  service: string;
  name: string;
  running: boolean;
}

export async function docker(args: string[], signal?: AbortSignal): Promise<Exit> {
  if (!findProgram('docker'))
    throw new BloomstreamError('Docker is not installed, or `docker` is not on PATH; install it');
  return run({ program: 'docker', args }, { signal, timeoutSeconds: 30 });
}

export async function containers(signal?: AbortSignal): Promise<Container[]> {
  const format = '{{.Label "com.docker.compose.service"}}\t{{.Names}}\t{{.Status}}';
  const filter = `label=com.docker.compose.project=${PROJECT}`;
  const { code, log } = await docker(
    ['ps', '--all', '--filter', filter, '--format', format],
    signal,
  );
  if (code !== 0) {
    throw new BloomstreamError(
      /permission denied/i.test(log.join())
        ? 'you may not use the Docker engine; join the docker group, or use rootless Docker'
        : 'no Docker engine answers; start Docker, or check DOCKER_HOST',
    );
  }
  return log
    .map((line) => line.split('\t'))
    .filter(([service]) => SERVICES.includes(service))
    .map(([service, name, status]) => ({ service, name, running: status.startsWith('Up') }));
}

/** The name of the container in which Hadoop's commands run. */
export async function masterContainer(signal?: AbortSignal): Promise<string> {
  const master = (await containers(signal)).find(
    ({ service, running }) => service === MASTER && running,
  );
  if (!master)
    throw new BloomstreamError(
      'the Docker cluster is not running; start it with `bloomstream cluster up`',
    );
  return master.name;
}

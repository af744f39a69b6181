import { ensure, fail } from '../../base/errors';
import { findProgram, run, type Command, type Exit } from '../../host/process';

/** The compose project, by which the cluster's containers are found. */
export const PROJECT = process.env.BLOOMSTREAM_CLUSTER ?? 'bloomstream';
const MASTER = 'namenode';
export const SERVICES = [MASTER, 'datanode1', 'datanode2', 'datanode3'];

export interface Container {
  service: string;
  name: string;
  running: boolean;
}

export function dockerCommand(...args: string[]): Command {
  return { program: 'docker', args };
}

export async function docker(args: string[], signal?: AbortSignal): Promise<Exit> {
  if (!findProgram('docker'))
    fail('Docker is not installed, or `docker` is not on PATH; install it');
  return run(dockerCommand(...args), { signal, timeoutSeconds: 30 });
}

export async function containers(signal?: AbortSignal): Promise<Container[]> {
  const format = '{{.Label "com.docker.compose.service"}}\t{{.Names}}\t{{.Status}}';
  const filter = `label=com.docker.compose.project=${PROJECT}`;
  const args = ['ps', '--all', '--filter', filter, '--format', format];
  const { code, log } = await docker(args, signal);
  if (code !== 0 && /permission denied/i.test(log.join()))
    fail('you may not use the Docker engine; join the docker group, or use rootless Docker');
  ensure(code === 0, 'no Docker engine answers; start Docker, or check DOCKER_HOST');
  return log
    .map((line) => line.split('\t'))
    .filter(([service]) => SERVICES.includes(service))
    .map(([service, name, status]) => ({ service, name, running: status.startsWith('Up') }));
}

export function runningMaster(found: Container[]): Container | undefined {
  return found.find(({ service, running }) => service === MASTER && running);
}

/** The name of the container in which Hadoop's commands run. */
export async function masterContainer(signal?: AbortSignal): Promise<string> {
  const master = runningMaster(await containers(signal));
  if (!master) fail('the Docker cluster is not running; start it with `bloomstream cluster up`');
  return master.name;
}

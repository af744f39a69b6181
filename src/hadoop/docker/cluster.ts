import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { BloomstreamError, ensure, fail } from '../../base/errors';
import { packagePath } from '../../base/paths';
import { findProgram, run, type Command } from '../../host/process';
import {
  containers,
  docker,
  dockerCommand,
  PROJECT,
  runningMaster,
  SERVICES,
  type Container,
} from './docker';

/** The first build downloads Hadoop. */
const COMPOSE_SECONDS = 1800;
const READY_SECONDS = 300;

type WebPage = { name: string; variable: string; port: number };

export const PAGES = [
  webPage('HDFS', 'BLOOMSTREAM_HDFS_PORT', 9870),
  webPage('YARN', 'BLOOMSTREAM_YARN_PORT', 8088),
  webPage('job history', 'BLOOMSTREAM_HISTORY_PORT', 19888),
];

function webPage(name: string, variable: string, usual: number): WebPage {
  return { name, variable, port: Number(process.env[variable] || usual) };
}

export interface ClusterStatus {
  containers: Container[];
  /** What the cluster still lacks; undefined when it is ready. */
  awaited?: string;
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

/** The bundled four-node cluster. */
export class Cluster {
  constructor(
    private readonly signal: AbortSignal,
    private readonly progress: (text: string) => void,
  ) {}

  async status(): Promise<ClusterStatus> {
    const found = await containers(this.signal);
    const running = found.filter((container) => container.running);
    const master = runningMaster(found);
    const absent = SERVICES.filter((name) => !running.some(({ service }) => service === name));
    if (!master || absent.length > 0)
      return { containers: found, awaited: `not running: ${absent.join(', ')}` };
    const { code, log } = await docker(['exec', master.name, 'cluster-ready'], this.signal);
    return { containers: found, awaited: code === 0 ? undefined : (log.at(-1) ?? 'no answer') };
  }

  async up(): Promise<void> {
    const before = await this.status();
    if (before.awaited === undefined) return;
    if (!runningMaster(before.containers)) await this.checkPorts();
    await this.compose(['up', '-d', '--build']);

    const deadline = Date.now() + READY_SECONDS * 1000;
    for (; ; await sleep(1000, 0, { signal: this.signal })) {
      const { containers: now, awaited } = await this.status();
      if (awaited === undefined) return;
      const stopped = now.find(({ running }) => !running);
      const advice = `see \`docker logs ${(stopped ?? now[0]).name}\``;
      if (stopped)
        fail(`${stopped.service} stopped while starting; ${advice}, and give Docker 4 GB or more`);
      if (Date.now() > deadline)
        fail(`the cluster is not ready after ${READY_SECONDS} s (${awaited}); ${advice}`);
      this.progress(awaited);
    }
  }

  async down(dropData: boolean): Promise<void> {
    await containers(this.signal);
    await this.compose(['down', ...(dropData ? ['--volumes'] : [])]);
  }

  private async checkPorts(): Promise<void> {
    for (const { name, variable, port } of PAGES) {
      if (await isFree(port)) continue;
      fail(`port ${port}, for the ${name} page, is taken; free it, or set ${variable} to another`);
    }
  }

  private async composeCommand(args: string[]): Promise<Command> {
    const all = ['-p', PROJECT, '-f', packagePath('docker', 'compose.yaml'), ...args];
    if ((await docker(['compose', 'version'], this.signal)).code === 0)
      return dockerCommand('compose', ...all);
    if (findProgram('docker-compose')) return { program: 'docker-compose', args: all };
    throw new BloomstreamError(
      'there is neither `docker compose` nor `docker-compose`; install Docker Compose',
    );
  }

  private async compose(args: string[]): Promise<void> {
    const onLine = (line: string): void =>
      void (line.trim() && this.progress(line.trim().slice(0, 70)));
    const options = { signal: this.signal, timeoutSeconds: COMPOSE_SECONDS, onLine };
    const { code, timedOut, log } = await run(await this.composeCommand(args), options);
    const reason = log.findLast((line) => /error|failed/i.test(line)) ?? log.at(-1);
    ensure(
      code === 0,
      `docker compose ${args[0]} failed: ${timedOut ? 'it took too long' : reason}`,
    );
  }
}

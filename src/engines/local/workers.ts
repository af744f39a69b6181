import type { Writable } from 'node:stream';
import { packagePath } from '../../base/paths';
import { Child, type Exit, type RunOptions } from '../../host/process';
import { encodeArgument } from '../../streaming/arguments';
import type { Task } from '../engine';
import { taskCommand, type Variables } from '../variables';
import { IDLE_LINE, type TaskRequest } from './worker-protocol';

/** Tasks open no connection, and reading these certificates triples Node's start-up time. */
export const TASK_VARIABLES = { NODE_EXTRA_CA_CERTS: '' };

const SUCCESS: Exit = { code: 0, signal: null, timedOut: false, log: [] };

/** The client's side of one process of ./worker.ts. */
class Worker {
  hasEnded = false;
  private isFresh = true;

  private onLine: RunOptions['onLine'];
  private readonly child = new Child(
    taskCommand({ program: packagePath('dist', 'worker.js'), args: [] }, TASK_VARIABLES),
    {
      timeoutSeconds: Infinity,
      channel: true,
      onLine: (line) => this.onLine?.(line),
    },
  );
  private readonly channel = (this.child.process.stdio[3] as Writable).on('error', () => {});
  private readonly ended = this.child.exit.catch(() => {}).then(() => (this.hasEnded = true));

  constructor() {
    this.child.setAwaited(false);
  }

  async run(request: TaskRequest, options: RunOptions): Promise<Exit> {
    const { child } = this;
    const idle = new Promise<Exit>((resolve) => {
      this.onLine = (line) =>
        line === IDLE_LINE ? (resolve(SUCCESS), true) : options.onLine?.(line);
    });
    this.isFresh = false;
    child.setAwaited(true);
    this.channel.write(`${JSON.stringify(request)}\n`);
    const done = Promise.race([idle, child.exit.finally(() => (this.hasEnded = true))]);
    const exit = await child.within(done, options).finally(() => child.setAwaited(false));
    this.hasEnded ||= exit.timedOut;
    return exit;
  }

  async close(): Promise<void> {
    this.child.setAwaited(true);
    if (this.isFresh) this.child.kill();
    else this.channel.end();
    await this.ended;
  }
}

/** The processes in which the local engine runs our own tasks. */
export class Workers {
  private readonly idle: Worker[] = [];

  /** Starts so many at once, while the client prepares their first step. */
  prepare(count: number): void {
    while (this.idle.length < count) this.idle.push(new Worker());
  }

  async run(
    { program, args }: Task,
    variables: Variables,
    files: Pick<TaskRequest, 'folder' | 'stdin' | 'stdout'>,
    options: RunOptions,
  ): Promise<Exit> {
    options.signal?.throwIfAborted();
    let worker = this.idle.shift();
    while (!worker || worker.hasEnded) worker = this.idle.shift() ?? new Worker();
    const env = { ...process.env, ...variables };
    const request = { program, args: args.map(encodeArgument), env, ...files };
    const exit = await worker.run(request, options);
    if (!worker.hasEnded) this.idle.push(worker);
    else if (exit.code === 0) this.idle.push(new Worker());
    return exit;
  }

  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map((worker) => worker.close()));
  }
}

import { relative } from 'node:path';
import type { Writable } from 'node:stream';
import { packagePath } from '../../base/paths';
import { nodeFlags } from '../../host/address-space';
import { Child, timerMs, type Exit, type RunOptions } from '../../host/process';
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
    { timeoutSeconds: Infinity, channel: true, onLine: (line) => this.onLine?.(line) },
  );
  private readonly channel = (this.child.process.stdio[3] as Writable).on('error', () => {});
  private readonly ended = this.child.exit.catch(() => {}).then(() => (this.hasEnded = true));

  constructor() {
    this.child.setAwaited(false);
  }

  async run(request: TaskRequest, { signal, timeoutSeconds, onLine }: RunOptions): Promise<Exit> {
    let timedOut = false;
    const kill = (): void => this.child.kill();
    const timer = setTimeout(() => ((timedOut = true), kill()), timerMs(timeoutSeconds));
    signal?.addEventListener('abort', kill);
    const idle = new Promise<Exit>((resolve) => {
      this.onLine = (line) => (line === IDLE_LINE ? (resolve(SUCCESS), true) : onLine?.(line));
    });
    this.isFresh = false;
    this.child.setAwaited(true);
    this.channel.write(`${JSON.stringify(request)}\n`);
    try {
      const exit = await Promise.race([idle, this.child.exit]);
      this.hasEnded ||= exit !== SUCCESS || timedOut;
      return { ...exit, timedOut };
    } finally {
      clearTimeout(timer);
      this.child.setAwaited(false);
      signal?.removeEventListener('abort', kill);
    }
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
    // The address space of a task's memories may be held for as long as its process lasts.
    const isLast = nodeFlags().length > 0;
    const name = relative(packagePath('dist'), program).replace(/\.js$/, '');
    const request = { name, program, args: args.map(encodeArgument), env, ...files, isLast };
    const exit = await worker.run(request, options);
    if (!worker.hasEnded) this.idle.push(worker);
    else if (exit.code === 0) this.idle.push(new Worker());
    return exit;
  }

  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map((worker) => worker.close()));
  }
}

import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { BloomstreamError } from '../../base/errors';
import { warn } from '../../base/log';
import { resourceManagerDown } from '../../hadoop/diagnosis';
import { StepError } from '../../host/failures';
import { Child, timerMs } from '../../host/process';
import type { EngineOptions } from '../engine';
import { requestFailure, startFailure } from './diagnosis';
import { asciiJson, type Verbs } from './protocol';
import { RESCUE_SECONDS, sparkSubmit, submitCommand } from './submit';

/** How long a master has to say anything at all. A busy one still answers at once. */
const MASTER_SECONDS = 45;
/** Spark may take this long to start, however short --timeout is. */
const START_SECONDS = 60;
const STOP_SECONDS = 15;

/** What Spark's log may say that it is waiting for. That is normal on a busy cluster, so only --timeout ends a wait. */
const WAITS = [
  {
    sign: /Initial job has not accepted any resources/,
    awaited: 'an executor',
    advice: 'start workers, or ask for less with --executor-cores',
    // Spark says so every 15 s.
    patience: 2,
  },
  {
    sign: /Application report for \S+ \(state: ACCEPTED\)/,
    awaited: "room in YARN's queue",
    advice: 'start workers, or name another queue with -D spark.yarn.queue',
    // And this every 30 s.
    patience: 3,
  },
];
const WAIT_ENDS = /Starting task|\(state: RUNNING\)/;

function noMaster(master: string): BloomstreamError {
  return new BloomstreamError(
    `the Spark master ${master} does not answer; start it, or check --master`,
  );
}

/** Spark itself would try a standalone master for a full minute. */
async function reach(master: string): Promise<void> {
  const tryConnect = async (address: string): Promise<void> => {
    const { hostname, port } = new URL(`spark://${address}`);
    const socket = connect(Number(port || 7077), hostname.replace(/^\[|\]$/g, ''));
    const signal = AbortSignal.timeout(10_000);
    await once(socket, 'connect', { signal }).finally(() => socket.destroy());
  };
  const tries = master.replace('spark://', '').split(',').map(tryConnect);
  await Promise.any(tries).catch(() => Promise.reject(noMaster(master)));
}

/** A running spark/driver.py. */
export class Application {
  onProgress: (text: string) => void = () => {};
  private readonly child: Child;
  private readonly server = createServer();
  private readonly channel: Promise<{ socket: Socket; lines: AsyncIterator<string> }>;
  private socket: Socket | undefined;
  /** The latest request, behind which the next one waits. */
  private latest: Promise<unknown> = Promise.resolve();
  private hasAnswered = false;
  private isIdle = false;
  private wait: (typeof WAITS)[number] | undefined;
  private signsOfWait = 0;
  private awaitingMaster: NodeJS.Timeout | undefined;
  /** Why the driver was stopped from here, if it was. */
  private stopReason: Error | undefined;

  static async start(
    options: EngineOptions,
    taskBytes: number,
    folder: string,
    signal: AbortSignal,
  ): Promise<Application> {
    const program = sparkSubmit();
    if (options.master?.startsWith('spark://')) await reach(options.master);
    return new Application(program, options, taskBytes, join(folder, 'driver'), signal);
  }

  private constructor(
    program: string,
    private readonly options: EngineOptions,
    /** The memory that its executors have for each task. */
    readonly taskBytes: number,
    address: string,
    private readonly signal: AbortSignal,
  ) {
    this.channel = once(this.server.listen(address), 'connection').then((connection) => {
      const socket = (this.socket = connection[0] as Socket).on('error', () => {});
      const lines = createInterface({ input: socket }).on('error', () => {});
      return { socket, lines: lines[Symbol.asyncIterator]() };
    });
    this.child = new Child(submitCommand(program, options, taskBytes, [address]), {
      timeoutSeconds: Infinity,
      onLine: (line) => this.onLogLine(line),
    });
  }

  ask<V extends keyof Verbs>(verb: V, request: Verbs[V][0]): Promise<Verbs[V][1]> {
    const reply = this.latest.then(() => this.exchange<Verbs[V][1]>({ verb, ...request }));
    this.latest = reply;
    return reply;
  }

  /** With `keep`, the driver first saves the outputs that only its executors hold. */
  async stop(keep: boolean): Promise<void> {
    clearTimeout(this.awaitingMaster);
    this.socket?.end(keep ? '' : asciiJson({ verb: 'discard' }) + '\n');
    this.server.close();
    // This reaches a driver that is still starting, and a local master's tasks.
    if (!keep && !this.isIdle) this.child.kill('SIGTERM');
    const seconds = STOP_SECONDS + (keep ? RESCUE_SECONDS : 0);
    const timer = setTimeout(() => this.child.kill(), seconds * 1000);
    await this.child.exit.catch(() => {}).finally(() => clearTimeout(timer));
    this.socket?.destroy();
  }

  private onLogLine(line: string): boolean {
    if (this.options.verbose) process.stderr.write(line + '\n');
    const finished = /Finished task .* in stage (\d+).*\((\d+)\/(\d+)\)/.exec(line);
    if (finished) this.onProgress(`stage ${finished[1]}: ${finished[2]} of ${finished[3]} tasks`);
    this.followWait(line);
    this.followMaster(line);
    return / INFO /.test(line) || /^\s+at /.test(line);
  }

  private followWait(line: string): void {
    if (WAIT_ENDS.test(line)) [this.wait, this.signsOfWait] = [undefined, 0];
    const wait = WAITS.find(({ sign }) => sign.test(line));
    if (!wait) return;
    this.wait = wait;
    this.onProgress(`waiting for ${wait.awaited}`);
    if (++this.signsOfWait === wait.patience)
      warn(`Spark is waiting for ${wait.awaited}; if the cluster is not just busy, ${wait.advice}`);
  }

  /** A client of YARN's would call a dead ResourceManager for a quarter of an hour. */
  private followMaster(line: string): void {
    const [, standalone, yarn] =
      /Connecting to (?:master (\S+?)\.*$|ResourceManager at (\S+))/.exec(line) ?? [];
    if (standalone ?? yarn) {
      this.awaitingMaster ??= setTimeout(() => {
        this.stopReason = yarn ? new StepError(resourceManagerDown(yarn)) : noMaster(standalone);
        this.child.kill();
      }, MASTER_SECONDS * 1000);
    }
    if (/Connected to Spark cluster|Verifying our application/.test(line))
      clearTimeout(this.awaitingMaster);
  }

  private async exchange<T extends object>(request: object): Promise<T> {
    this.isIdle = false;
    const answered = new AbortController();
    const seconds = Math.max(this.options.timeoutSeconds, this.hasAnswered ? 0 : START_SECONDS);
    const signal = AbortSignal.any([this.signal, answered.signal]);
    const late = sleep(timerMs(seconds), 0, { signal }).then(() => {
      const why = this.wait ? `waiting for ${this.wait.awaited}; ${this.wait.advice}` : '';
      throw new StepError(`the job outlasted --timeout, and was stopped${why && ` while ${why}`}`);
    });
    const ended = this.child.exit.then(({ log }) => {
      throw this.stopReason ?? startFailure(log);
    });
    const reply = this.channel.then(async ({ socket, lines }) => {
      socket.write(asciiJson(request) + '\n');
      // A driver that dies with a request unread resets the socket.
      const line = await lines.next().catch(() => undefined);
      if (!line || line.done) return ended;
      this.hasAnswered = this.isIdle = true;
      clearTimeout(this.awaitingMaster);
      const answer = JSON.parse(line.value) as T | { error: string };
      if ('error' in answer) throw requestFailure(answer.error);
      return answer;
    });
    try {
      return await Promise.race([reply, ended, late]);
    } finally {
      answered.abort();
      this.signal.throwIfAborted();
    }
  }
}

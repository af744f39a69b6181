import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { warn } from '../../base/log';
import { StepError } from '../../host/failures';
import { Child, timerMs } from '../../host/process';
import type { EngineOptions } from '../engine';
import { requestFailure, startFailure } from './diagnosis';
import { asciiJson, type Verbs } from './protocol';
import { RESCUE_SECONDS, submitCommand, type Needs } from './submit';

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

  constructor(
    program: string,
    private readonly options: EngineOptions,
    readonly needs: Needs,
    address: string,
    private readonly signal: AbortSignal,
  ) {
    this.channel = once(this.server.listen(address), 'connection').then((connection) => {
      const socket = (this.socket = connection[0] as Socket).on('error', () => {});
      const lines = createInterface({ input: socket }).on('error', () => {});
      return { socket, lines: lines[Symbol.asyncIterator]() };
    });
    this.child = new Child(submitCommand(program, options, needs, [address]), {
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
      throw startFailure(log);
    });
    const reply = this.channel.then(async ({ socket, lines }) => {
      socket.write(asciiJson(request) + '\n');
      // A driver that dies with a request unread resets the socket.
      const line = await lines.next().catch(() => undefined);
      if (!line || line.done) return ended;
      this.hasAnswered = this.isIdle = true;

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

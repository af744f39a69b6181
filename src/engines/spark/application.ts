import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { BloomstreamError } from '../../base/errors';
import { warn } from '../../base/log';
import { knownCause, lastErrorLine, resourceManagerDown } from '../../hadoop/diagnosis';
import { NO_NODE, StepError } from '../../host/failures';
import { Child } from '../../host/process';
import type { EngineOptions } from '../engine';
import { asciiJson, type Verbs } from './protocol';
import { RESCUE_SECONDS, sparkSubmit, submitCommand } from './submit';

/** How long a master has to say anything at all. A busy one still answers at once. */
const MASTER_SECONDS = 45;
/** Spark may take this long to start, however short --timeout is. */
const START_SECONDS = 60;
const STOP_SECONDS = 15;

/** Waits that Spark's log tells of. They are healthy on a busy cluster, so only --timeout ends them. */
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
  const tries = master
    .replace('spark://', '')
    .split(',')
    .map(async (address) => {
      const { hostname, port } = new URL(`spark://${address}`);
      const socket = connect(Number(port || 7077), hostname.replace(/^\[|\]$/g, ''));
      await once(socket, 'connect', { signal: AbortSignal.timeout(10_000) }).finally(() =>
        socket.destroy(),
      );
    });
  await Promise.any(tries).catch(() => Promise.reject(noMaster(master)));
}

function startFailure(log: string[]): BloomstreamError {
  const text = log.join('\n');
  if (
    /JAVA_HOME is not set|java: (?:No such file|command not found)|UnsupportedClassVersionError/.test(
      text,
    )
  ) {
    return new BloomstreamError(
      'Spark finds no Java that it can use; install Java 17 or later and set JAVA_HOME',
    );
  }
  if (/Cannot run program "[^"]*python/.test(text)) {
    return new BloomstreamError(
      'Spark finds no Python for its driver; install Python 3, or set PYSPARK_PYTHON',
    );
  }
  if (/is above the max threshold/.test(text)) {
    return new BloomstreamError(
      'an executor with its tasks needs a larger container than YARN allows; lower --executor-cores or -D spark.executor.memory, or set -D spark.executor.memoryOverhead',
    );
  }
  if (/AM Container.*beyond the '\w+' memory limit/s.test(text)) {
    return new StepError(
      "YARN killed Spark's application master for passing its memory limit; raise -D spark.yarn.am.memoryOverhead",
    );
  }
  return new StepError(`Spark stopped: ${lastErrorLine(log)}; --verbose shows its log`);
}

function requestFailure(error: string): StepError {
  if (/Cannot run program "(?:[^"]*\/)?node"/.test(error)) return new StepError(NO_NODE);
  if (/OutOfMemoryError/.test(error)) {
    return new StepError(
      'Spark ran out of memory; raise -D spark.driver.memory and -D spark.executor.memory, or --mappers',
    );
  }
  if (/Subprocess exited with status|beyond .*memory limit|exceeding .*memory limits/.test(error)) {
    return new StepError(
      'a task was killed on every try, most likely for lack of memory; raise -D spark.executor.memoryOverhead',
    );
  }
  const lines = error.split('\n');
  return new StepError(
    knownCause(lines) ?? `Spark failed: ${lastErrorLine(lines)}; --verbose shows its log`,
  );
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
  private verdict: Error | undefined;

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
      onLine: (line) => this.hear(line),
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

  private hear(line: string): boolean {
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
        this.verdict = yarn ? new StepError(resourceManagerDown(yarn)) : noMaster(standalone);
        this.child.kill();
      }, MASTER_SECONDS * 1000);
    }
    if (/Connected to Spark cluster|Verifying our application/.test(line))
      clearTimeout(this.awaitingMaster);
  }

  private async exchange<T extends object>(request: object): Promise<T> {
    this.isIdle = false;
    const settled = new AbortController();
    const seconds = Math.max(this.options.timeoutSeconds, this.hasAnswered ? 0 : START_SECONDS);
    const late = sleep(Math.min(seconds * 1000, 2 ** 31 - 1), 0, {
      signal: AbortSignal.any([this.signal, settled.signal]),
    }).then(() => {
      const why = this.wait ? `waiting for ${this.wait.awaited}; ${this.wait.advice}` : '';
      throw new StepError(`the job outlasted --timeout, and was stopped${why && ` while ${why}`}`);
    });
    const ended = this.child.exit.then(({ log }) => {
      throw this.verdict ?? startFailure(log);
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
      settled.abort();
      this.signal.throwIfAborted();
    }
  }
}

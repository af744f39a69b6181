import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { BloomstreamError } from '../../base/errors';
import { packagePath } from '../../base/paths';
import type { EngineOptions } from '../engine';
import { lastComplaint } from '../hadoop/diagnosis';
import { Child, findProgram, type Command } from '../process';
import { StepError } from '../task-log';
import { asciiJson, type Greeting, type Reply, type Request } from './protocol';

export const DEFAULT_MASTER = 'local[*]';
/** YARN and Kubernetes must first find room for the application and send Spark to it. */
const START_SECONDS = 300;
/** How long a standalone master that takes connections has to answer on one. */
const MASTER_SECONDS = 35;
/** Spark warns every 15 s that no executor has come. */
const STARVED_WARNINGS = 6;

const NO_EXECUTOR =
  'the Spark master gives the job no executor; start workers, or ask for less with --executor-cores';

const SETTINGS = [
  'spark.ui.showConsoleProgress=false',
  'spark.driver.maxResultSize=0',
  'spark.driver.memory=2g',
  'spark.sql.adaptive.enabled=false',
  // With these two, a partition is exactly one stretch of one file.
  'spark.sql.files.openCostInBytes=0',
  'spark.sql.files.minPartitionNum=1',
];

export function sparkSubmit(): string {
  const atHome = join(process.env.SPARK_HOME ?? '', 'bin', 'spark-submit');
  const program =
    findProgram('spark-submit') ??
    (process.env.SPARK_HOME && existsSync(atHome) ? atHome : undefined);
  if (program) return program;
  throw new BloomstreamError(
    'there is no `spark-submit` on PATH or under SPARK_HOME; install Spark, as by `pip install pyspark`',
  );
}

export function submitCommand(program: string, options: EngineOptions, args: string[]): Command {
  const { master = DEFAULT_MASTER, executors, executorCores } = options;
  const settings = [...SETTINGS, master.startsWith('local') ? 'spark.ui.enabled=false' : []].flat();
  if (executorCores) settings.push(`spark.executor.cores=${executorCores}`);
  if (executors) settings.push(`spark.executor.instances=${executors}`);
  // A standalone master counts cores, not executors.
  if (executors && master.startsWith('spark:')) {
    settings.push(
      `spark.executor.cores=${executorCores ?? 1}`,
      `spark.cores.max=${executors * (executorCores ?? 1)}`,
    );
  }
  const threads =
    executors || executorCores ? `local[${(executors ?? 1) * (executorCores ?? 1)}]` : master;
  const confs = [...settings, ...options.settings].flatMap((setting) => ['--conf', setting]);
  const driver = packagePath('spark', 'driver.py');
  return {
    program,
    args: [
      '--master',
      options.master ?? threads,
      '--name',
      'bloomstream',
      ...confs,
      driver,
      ...args,
    ],
  };
}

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

function startFailure(log: string[], master: string): BloomstreamError {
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
  if (/masters are unresponsive/.test(text)) return noMaster(master);
  return new BloomstreamError(`Spark stopped: ${lastComplaint(log)}; --verbose shows its log`);
}

/** A running spark/driver.py, which takes one request at a time. */
export class Application {
  private readonly child: Child;
  private readonly master: string;
  private readonly server = createServer();
  private readonly channel: Promise<{ socket: Socket; lines: AsyncIterator<string> }>;
  private socket: Socket | undefined;
  private starved = 0;
  private awaitingMaster: NodeJS.Timeout | undefined;
  /** Why the driver was stopped from here, if it was. */
  private verdict: Error | undefined;
  private onProgress: (text: string) => void = () => {};

  static async start(
    options: EngineOptions,
    folder: string,
    signal: AbortSignal,
  ): Promise<[Application, Greeting]> {
    const { master = DEFAULT_MASTER } = options;
    const program = sparkSubmit();
    if (master.startsWith('spark://')) await reach(master);
    const application = new Application(program, options, join(folder, 'driver'), signal);
    const tooSlow = new BloomstreamError(
      `Spark did not start within ${START_SECONDS} s; --verbose shows its log`,
    );
    try {
      return [application, await application.answer<Greeting>(START_SECONDS, tooSlow)];
    } catch (error) {
      await application.stop(false);
      throw error;
    }
  }

  private constructor(
    program: string,
    private readonly options: EngineOptions,
    address: string,
    private readonly signal: AbortSignal,
  ) {
    this.master = options.master ?? DEFAULT_MASTER;
    this.channel = once(this.server.listen(address), 'connection').then((connection) => {
      const socket = (this.socket = connection[0] as Socket).on('error', () => {});
      return { socket, lines: createInterface({ input: socket })[Symbol.asyncIterator]() };
    });
    const onLine = (line: string): boolean => this.hear(line);
    this.child = new Child(submitCommand(program, options, [address]), {
      timeoutSeconds: Infinity,
      onLine,
    });
  }

  async run(request: Request, progress: (text: string) => void): Promise<Reply> {
    this.onProgress = progress;
    (await this.channel).socket.write(asciiJson(request) + '\n');
    return this.answer<Reply>(
      this.options.timeoutSeconds,
      new StepError('the job outlasted --timeout, and was stopped'),
    );
  }

  /** An idle driver ends when its socket does. A busy one is told to, and Spark then cleans up. */
  async stop(idle: boolean): Promise<void> {
    clearTimeout(this.awaitingMaster);
    this.socket?.destroy();
    this.server.close();
    if (!idle) this.child.kill('SIGTERM');
    const timer = setTimeout(() => this.child.kill(), 15_000);
    await this.child.exit.catch(() => {}).finally(() => clearTimeout(timer));
  }

  private hear(line: string): boolean {
    if (this.options.verbose) process.stderr.write(line + '\n');
    const finished = /Finished task .* in stage (\d+).*\((\d+)\/(\d+)\)/.exec(line);
    if (finished) this.onProgress(`stage ${finished[1]}: ${finished[2]} of ${finished[3]} tasks`);
    if (line.includes('Initial job has not accepted any resources')) {
      this.onProgress('waiting for an executor');
      if (++this.starved === STARVED_WARNINGS) this.giveUp(new StepError(NO_EXECUTOR));
    }
    if (line.includes('Connecting to master')) {
      this.awaitingMaster ??= setTimeout(
        () => this.giveUp(noMaster(this.master)),
        MASTER_SECONDS * 1000,
      );
    }
    if (line.includes('Connected to Spark cluster')) clearTimeout(this.awaitingMaster);
    return / INFO /.test(line) || /^\s+at /.test(line);
  }

  private giveUp(verdict: Error): void {
    this.verdict = verdict;
    this.child.kill();
  }

  private async answer<T>(seconds: number, tooLate: Error): Promise<T> {
    const settled = new AbortController();
    const late = sleep(Math.min(seconds * 1000, 2 ** 31 - 1), 0, {
      signal: AbortSignal.any([this.signal, settled.signal]),
    });
    const ended = this.child.exit.then(({ log }) => {
      throw this.verdict ?? startFailure(log, this.master);
    });
    const reply = this.channel.then(async ({ lines }) => {
      const line = await lines.next();
      return line.done ? ended : (JSON.parse(line.value) as T);
    });
    try {
      return await Promise.race([reply, ended, late.then(() => Promise.reject(tooLate))]);
    } finally {
      settled.abort();
      this.signal.throwIfAborted();
    }
  }
}

import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { packagePath } from '../../base/paths';
import { sum } from '../../base/units';
import {
  addCounters,
  defaultTasks,
  type Check,
  type Counters,
  type Data,
  type Engine,
  type EngineContext,
  type Step,
  type StepResult,
  type Task,
} from '../engine';
import { knownCause, lastComplaint } from '../hadoop/diagnosis';
import { fileUrl, literal } from '../hadoop/hdfs';
import { shellCommand } from '../host';
import { bytesOf, splitFiles } from '../splits';
import { Staging } from '../staging';
import { NO_NODE, StepError, taskFailure, unreadInput } from '../task-log';
import { Application, DEFAULT_MASTER, sparkSubmit, submitCommand } from './application';
import {
  asciiJson,
  type Greeting,
  type SparkInput,
  type Reply,
  type Request,
  type ShippedTask,
} from './protocol';

/** A partition passes through the driver's memory on its way to the output. */
const MAX_SPLIT_BYTES = 256 * 2 ** 20;

/** Tasks read a larger local file themselves: the JVM takes ten times as long to pass its lines on. */
const PIPED_BYTES = 32 * 2 ** 20;

function sparkFailure(error: string): StepError {
  if (/Cannot run program "(?:[^"]*\/)?node"/.test(error)) return new StepError(NO_NODE);
  if (/OutOfMemoryError/.test(error)) {
    return new StepError(
      'Spark ran out of memory; raise -D spark.driver.memory and -D spark.executor.memory, or --mappers',
    );
  }
  if (/Subprocess exited with status/.test(error)) {
    return new StepError('a task was killed on every try, most likely for lack of memory');
  }
  const lines = error.split('\n');
  return new StepError(
    knownCause(lines) ?? `Spark failed: ${lastComplaint(lines)}; --verbose shows its log`,
  );
}

/** All steps of a chain run in one application. Each output is cached there, and kept here too. */
export class SparkEngine implements Engine {
  private readonly staging: Staging;
  /** The name under which executors have each local file. */
  private readonly shipped = new Map<string, string>();
  /** Outputs that the application holds. */
  private readonly cached = new Set<string>();
  /** Files of this machine. Spark finds any other input by its URL. */
  private readonly uploaded = new Set<string>();
  private started: Promise<[Application, Greeting]> | undefined;
  private busy = false;

  constructor(private readonly context: EngineContext) {
    this.staging = new Staging(context.host);
  }

  upload(paths: string[]): Promise<string[]> {
    for (const path of paths) this.uploaded.add(path);
    return Promise.resolve(paths);
  }

  expose(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async run(step: Step, progress: (text: string) => void): Promise<StepResult> {
    const { host, options, folder } = this.context;
    const output = join(folder, `${step.name}.output`);
    if (host.dryRun) {
      this.shipped.clear();
      const request = asciiJson(this.request(step, output, 2));
      host.print(shellCommand(submitCommand('spark-submit', options, ['--request', request])));
      return this.result({ reports: [] }, output);
    }
    if (!this.started) progress('starting Spark');
    const [application, { slots }] = await this.start();
    const request = this.request(step, output, slots);
    this.busy = true;
    const reply =
      request.inputs.length > 0 ? await application.run(request, progress) : { reports: [] };
    this.busy = false;
    if (request.inputs.length > 0) this.cached.add(output);
    else host.write(output, []);
    return this.result(reply, output);
  }

  fetch({ path }: Data): Promise<string[]> {
    return Promise.resolve([path]);
  }

  checks(): Check[] {
    const application = async (): Promise<string> => {
      const [, { version, master }] = await this.start();
      return `Java runs Spark ${version}, and ${master} answers`;
    };
    return [
      { subject: 'spark-submit', run: () => Promise.resolve(sparkSubmit()) },
      { subject: 'Spark', run: application },
    ];
  }

  async close(): Promise<void> {
    await this.started?.then(
      ([application]) => application.stop(!this.busy),
      () => {},
    );
    this.staging.remove();
  }

  private start(): Promise<[Application, Greeting]> {
    const { options, host } = this.context;
    return (this.started ??= Application.start(options, this.staging.add(new Map()), host.signal));
  }

  private request(step: Step, output: string, slots: number): Request {
    const { options, host } = this.context;
    const isLocal = (options.master ?? DEFAULT_MASTER).startsWith('local');
    const bytes = sum(step.inputs.map((input) => input.bytes));
    const tasks = defaultTasks(bytes, slots);
    const mappers = options.mappers ?? Math.max(tasks, Math.ceil(bytes / MAX_SPLIT_BYTES));

    // Spark gets every file through a link with a plain name, which any locale can spell.
    const links = new Map([['output', output]]);
    const toShip: string[] = [];
    const ship = (path: string): string => {
      if (!this.shipped.has(path)) {
        const name = `${this.shipped.size}-${basename(path)
          .replace(/[^\w.-]/g, '_')
          .replace(/\.js$/, '.cjs')}`;
        this.shipped.set(path, name);
        links.set(name, path);
        toShip.push(name);
      }
      return this.shipped.get(path) ?? '';
    };
    const shipTask = (task?: Task): ShippedTask | undefined =>
      task && { ...task, program: ship(task.program) };
    const inputs = step.inputs.flatMap(
      ({ path, bytes: size }, i): (SparkInput & { link?: string })[] => {
        if (this.cached.has(path)) return [{ path }];
        if (!this.uploaded.has(path) && dirname(path) !== this.context.folder)
          return [{ path, url: literal(path) }];
        if (!host.dryRun && bytesOf(path) === 0) return [];
        if ((isLocal && size <= PIPED_BYTES) || !existsSync(path)) {
          links.set(`input-${i}`, path);
          return [{ path, link: `input-${i}` }];
        }
        // Each task is told its part of the file. Executors elsewhere are sent the file as well.
        const splits = splitFiles(
          [path],
          Math.max(1, Math.round((mappers * size) / Math.max(bytes, 1))),
        );
        return [
          {
            path,
            origins: splits.map((split, partition) => ({
              ...split,
              partition,
              shipped: isLocal ? split.path : ship(split.path),
            })),
          },
        ];
      },
    );
    const parts = {
      node: options.shipNode
        ? `{folder}/${ship(options.shipNode)}`
        : isLocal
          ? process.execPath
          : 'node',
      pipe: ship(packagePath('dist', 'spark-pipe.js')),
      files: Object.fromEntries([...step.sideFiles].map(([name, path]) => [name, ship(path)])),
      mapper: shipTask(step.mapper),
      combiner: shipTask(step.combiner),
      reducer: shipTask(step.reducer),
    };
    const staged = this.staging.add(links);
    return {
      ...parts,
      ship: toShip.map((name) => fileUrl(join(staged, name))),
      inputs: inputs.map(({ link, ...input }) =>
        link ? { ...input, url: `file:${literal(join(staged, link))}` } : input,
      ),
      splitBytes: bytes === 0 ? MAX_SPLIT_BYTES : Math.ceil(bytes / mappers),
      sortFields: step.sortFields,
      reducers: options.reducers ?? tasks,
      output,
      outputLink: join(staged, 'output'),
    };
  }

  private result(reply: Reply, path: string): StepResult {
    if ('error' in reply) throw sparkFailure(reply.error);
    const counters: Counters = {};
    // A reducer's failure may only follow from a mapper's, so the mapper's is the one to tell.
    for (const { role, failure, counters: own } of reply.reports.toSorted(
      (a, b) => Number(b.role === 'mapper') - Number(a.role === 'mapper'),
    )) {
      if (failure) throw failure.code === 0 ? unreadInput(role) : taskFailure(role, failure);
      addCounters(counters, own);
    }
    return {
      output: { path, bytes: this.context.host.dryRun ? 0 : bytesOf(path) },
      counters,
      shuffledBytes: sum(
        reply.reports.map(({ role, bytesIn }) => (role === 'reducer' ? bytesIn : 0)),
      ),
      peakMemoryBytes: Math.max(0, ...reply.reports.map((report) => report.peakMemoryBytes)),
    };
  }
}

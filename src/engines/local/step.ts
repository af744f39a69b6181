import { closeSync, mkdirSync, openSync, readSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { lineChunks, rangeReader } from '../../base/lines';
import { packagePath } from '../../base/paths';
import { sum } from '../../base/units';
import { writeFile } from '../../base/writer';
import { encodeArgument } from '../../streaming/arguments';
import { RANGE_VARIABLE } from '../../streaming/protocol';
import {
  addCounters,
  defaultTasks,
  type Counters,
  type EngineOptions,
  type Step,
  type StepResult,
  type Task,
} from '../engine';
import { Child, inParallel, type Command } from '../process';
import { bytesOf, splitFiles, type FileSplit } from '../splits';
import { StepError, taskFailure, TaskReports, unreadInput } from '../task-log';
import { settingVariables, splitVariables, taskVariables } from '../variables';
import { partition } from './partition';

type Variables = Record<string, string>;

export function taskCommand({ program, args }: Task, env: Variables, cwd?: string): Command {
  return { program: process.execPath, args: [program, ...args.map(encodeArgument)], env, cwd };
}

/** Byte order on the key alone. It is stable, so it lends the values no order of its own. */
export function sortCommand(fields: number, more: string[] = []): Command {
  return {
    program: 'sort',
    args: ['-s', '-t', '\t', `-k1,${fields}`, ...more],
    env: { LC_ALL: 'C' },
  };
}

export function partName(index: number): string {
  return `part-${String(index).padStart(5, '0')}`;
}

/** One step, run as processes on this machine. Tasks start in `folder`, beside their side files. */
export class LocalStep {
  private readonly counters: Counters = {};
  /** Of the tasks of the present phase. */
  private reports: TaskReports[] = [];
  private readonly cores = availableParallelism();
  private readonly reducers: number;
  private readonly splits: FileSplit[];
  private peakMemoryBytes = 0;
  private shuffledBytes = 0;
  private phase = { name: 'map', bytes: 0 };

  constructor(
    private readonly step: Step,
    private readonly options: EngineOptions,
    private readonly folder: string,
    private readonly output: string,
  ) {
    const tasks = defaultTasks(sum(step.inputs.map(({ bytes }) => bytes)), this.cores);
    this.reducers = options.reducers ?? tasks;
    this.splits = splitFiles(
      step.inputs.map(({ path }) => path),
      options.mappers ?? tasks,
    );
  }

  get progress(): string {
    const read = sum(this.reports.map(({ bytesRead }) => bytesRead));
    return `${this.phase.name} ${Math.min(99, Math.floor((100 * read) / Math.max(this.phase.bytes, 1)))}%`;
  }

  async run(signal: AbortSignal): Promise<StepResult> {
    const { step, splits, cores, output } = this;
    mkdirSync(output, { recursive: true });
    this.begin('map', sum(splits.map(({ start, end }) => end - start)));
    const spills = await inParallel(splits, cores, signal, (split, i, stop) =>
      this.map(split, i, stop),
    );

    const { reducer } = step;
    if (reducer) {
      // The last mapper's lines come first, so that no job comes to lean on the input's order.
      const shares = Array.from({ length: this.reducers }, (_, r) =>
        spills.map((files) => files[r]).reverse(),
      );
      this.shuffledBytes = sum(shares.flat().map(bytesOf));
      this.begin('reduce', this.shuffledBytes);
      await inParallel(shares, cores, signal, (files, r, stop) =>
        this.reduce(
          'reducer',
          reducer,
          files,
          join(output, partName(r)),
          taskVariables('reduce', r),
          stop,
        ),
      );
    }
    const { counters, shuffledBytes, peakMemoryBytes } = this;
    return {
      output: { path: output, bytes: bytesOf(output) },
      counters,
      shuffledBytes,
      peakMemoryBytes,
    };
  }

  private begin(name: string, bytes: number): void {
    this.phase = { name, bytes };
    this.reports = [];
  }

  /** Runs one mapper, and returns its file for each reducer. */
  private async map(split: FileSplit, index: number, signal: AbortSignal): Promise<string[]> {
    const { mapper, combiner, reducer, sortFields } = this.step;
    const isOwn = mapper.program.startsWith(packagePath('dist', 'mappers'));
    const variables = { ...taskVariables('map', index), ...splitVariables(split) };
    const range = isOwn && { [RANGE_VARIABLE]: `${split.start}-${split.end}` };
    const shares = Array.from({ length: reducer ? this.reducers : 0 }, (_, r) =>
      join(this.folder, `${index}.${r}`),
    );

    const stdin = openSync(
      isOwn ? split.path : copyOf(split, join(this.folder, `split-${index}`)),
      'r',
    );
    try {
      const to = reducer
        ? (output: Readable) => partition(output, shares, sortFields)
        : join(this.output, partName(index));
      await this.task('mapper', mapper, stdin, to, { ...variables, ...range }, signal);
      // The task shared this descriptor, and so its place in the file.
      if (!isOwn && readSync(stdin, Buffer.alloc(1)) > 0) throw unreadInput('mapper');
    } finally {
      closeSync(stdin);
    }
    if (!combiner) return shares;
    for (const share of shares)
      await this.reduce('combiner', combiner, [share], `${share}.combined`, variables, signal);
    return shares.map((share) => `${share}.combined`);
  }

  /** `sort FILES | task > target` */
  private async reduce(
    role: string,
    task: Task,
    files: string[],
    target: string,
    variables: Variables,
    signal: AbortSignal,
  ): Promise<void> {
    // Hadoop throws away whatever a reducer without input writes.
    if (sum(files.map(bytesOf)) === 0) return writeFileSync(target, '');
    const { timeoutSeconds } = this.options;
    const command = sortCommand(this.step.sortFields, ['-S', '192M', '-T', this.folder, ...files]);
    const sort = new Child(command, { signal, timeoutSeconds, stdout: 'pipe' });
    const sorted = sort.process.stdout as Readable;
    let unread = 0;
    const reducing = this.task(role, task, sorted, target, variables, signal).then(
      () => void sorted.on('data', (bytes: Buffer) => (unread += bytes.length)).resume(),
      (error: unknown) => {
        sort.kill();
        sorted.destroy();
        throw error;
      },
    );
    const [reduced, ended] = await Promise.allSettled([reducing, sort.exit]);
    if (ended.status === 'rejected') throw ended.reason;
    if (ended.value.code) throw new StepError(`sort failed: ${ended.value.log.at(-1)}`);
    if (reduced.status === 'rejected') throw reduced.reason;
    if (ended.value.signal) throw new StepError(`sort died of ${ended.value.signal}`);
    if (unread > 0) throw unreadInput(role);
    await Promise.all(files.map((path) => rm(path)));
  }

  /** Runs a task, whose output goes to a file or to a function. */
  private async task(
    role: string,
    task: Task,
    stdin: number | Readable,
    to: string | ((output: Readable) => Promise<void>),
    variables: Variables,
    signal: AbortSignal,
  ): Promise<void> {
    const { settings, timeoutSeconds } = this.options;
    const env = {
      // Tasks open no connection, and reading these certificates triples Node's start-up time.
      NODE_EXTRA_CA_CERTS: '',
      ...settingVariables(settings),
      mapreduce_job_maps: String(this.splits.length),
      mapreduce_job_reduces: String(this.step.reducer ? this.reducers : 0),
      ...variables,
    };
    const reports = new TaskReports();
    const onLine = (line: string): boolean => reports.take(line);
    const stdout = typeof to === 'string' ? openSync(to, 'w') : 'pipe';
    const child = new Child(taskCommand(task, env, this.folder), {
      stdin,
      stdout,
      signal,
      timeoutSeconds,
      onLine,
    });
    if (stdout !== 'pipe') closeSync(stdout);
    this.reports.push(reports);
    const taking = typeof to === 'string' ? undefined : to(child.process.stdout as Readable);
    const [exit] = await Promise.all([child.exit, taking]).finally(() => child.kill());
    signal.throwIfAborted();
    if (exit.code !== 0) throw taskFailure(role, exit);
    addCounters(this.counters, reports.counters);
    this.peakMemoryBytes = Math.max(this.peakMemoryBytes, reports.peakMemoryBytes);
  }
}

/** A split as a file of its own, for a mapper that knows nothing of ranges. */
function copyOf({ path, start, end }: FileSplit, target: string): string {
  const fd = openSync(path, 'r');
  writeFile(target, (writer) => {
    for (const chunk of lineChunks(rangeReader(fd, start, end))) writer.bytes(chunk);
  });
  closeSync(fd);
  return target;
}

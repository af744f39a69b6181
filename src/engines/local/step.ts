import { closeSync, mkdirSync, openSync, readSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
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
import { inParallel, run, type Command } from '../process';
import { bytesOf, splitFiles, type FileSplit } from '../splits';
import { StepError, taskFailure, TaskReports, unreadInput } from '../task-log';
import { settingVariables, splitVariables, taskVariables } from '../variables';
import { partitionFile } from './partition';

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
  private readonly running = new Set<TaskReports>();
  private readonly cores = availableParallelism();
  private readonly reducers: number;
  private readonly splits: FileSplit[];
  private peakMemoryBytes = 0;
  private shuffledBytes = 0;
  private bytesDone = 0;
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
    const read = this.bytesDone + sum([...this.running].map(({ bytesRead }) => bytesRead));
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
      this.shuffledBytes = sum(shares.flat().map((path) => statSync(path).size));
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
    this.bytesDone = 0;
  }

  /** Runs one mapper, and returns its file for each reducer. */
  private async map(split: FileSplit, index: number, signal: AbortSignal): Promise<string[]> {
    const { mapper, combiner, reducer, sortFields } = this.step;
    const variables = { ...taskVariables('map', index), ...splitVariables(split) };
    const spill = join(reducer ? this.folder : this.output, partName(index));
    if (mapper.program.startsWith(packagePath('dist', 'mappers'))) {
      const range = { [RANGE_VARIABLE]: `${split.start}-${split.end}` };
      await this.task('mapper', mapper, split.path, spill, { ...variables, ...range }, signal);
    } else {
      await this.task(
        'mapper',
        mapper,
        copyOf(split, join(this.folder, `split-${index}`)),
        spill,
        variables,
        signal,
      );
    }
    this.bytesDone += split.end - split.start;
    if (!reducer) return [];

    const shares = Array.from({ length: this.reducers }, (_, r) => `${spill}.${r}`);
    await partitionFile(spill, shares, sortFields, signal);
    this.discard(spill);
    if (!combiner) return shares;
    for (const share of shares)
      await this.reduce('combiner', combiner, [share], share, variables, signal);
    return shares;
  }

  private async reduce(
    role: string,
    task: Task,
    files: string[],
    target: string,
    variables: Variables,
    signal: AbortSignal,
  ): Promise<void> {
    const filled = files.filter((path) => statSync(path).size > 0);
    // Hadoop throws away whatever a reducer without input writes.
    if (filled.length === 0) return;
    const sorted = `${filled[0]}.sorted`;
    const sort = sortCommand(this.step.sortFields, [
      '-S',
      '192M',
      '-T',
      this.folder,
      '-o',
      sorted,
      ...filled,
    ]);
    const exit = await run(sort, { signal, timeoutSeconds: this.options.timeoutSeconds });
    if (exit.code !== 0) throw new StepError(`sort failed: ${exit.log.at(-1) ?? exit.signal}`);
    for (const path of filled) if (path !== target) this.discard(path);
    await this.task(role, task, sorted, target, variables, signal);
    if (role === 'reducer') this.bytesDone += statSync(sorted).size;
    await rm(sorted);
  }

  /** Frees a file's space without waiting for it. Whatever is left goes with the folder. */
  private discard(path: string): void {
    rm(path).catch(() => {});
  }

  private async task(
    role: string,
    task: Task,
    from: string,
    to: string,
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
    const [stdin, stdout] = [openSync(from, 'r'), openSync(to, 'w')];
    this.running.add(reports);
    try {
      const onLine = (line: string): boolean => reports.take(line);
      const exit = await run(taskCommand(task, env, this.folder), {
        stdin,
        stdout,
        signal,
        timeoutSeconds,
        onLine,
      });
      if (exit.code !== 0) throw taskFailure(role, exit);
      // The task shared this descriptor, and so its place in the file.
      if (!(RANGE_VARIABLE in variables) && readSync(stdin, Buffer.alloc(1)) > 0)
        throw unreadInput(role);
    } finally {
      this.running.delete(reports);
      [stdin, stdout].forEach((fd) => closeSync(fd));
    }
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

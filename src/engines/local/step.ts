import { writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { range, sum } from '../../base/units';
import { partName } from '../../files/file-system';
import { bytesOf, splitFiles, type FileSplit } from '../../files/splits';
import { inParallel } from '../../host/process';
import type { MergeConfig } from '../../streaming/shuffle/merge';
import { spilledRuns, type SortedRun, type SpillConfig } from '../../streaming/shuffle/spill';
import {
  addCounters,
  defaultTasks,
  type Counters,
  type EngineOptions,
  type Step,
  type StepResult,
} from '../engine';
import { TaskReports } from '../task-log';
import { settingVariables, splitVariables, taskVariables } from '../variables';
import { runAttempt, type Attempt } from './attempt';
import type { Workers } from './workers';

/** One step, run as processes on this machine. Tasks start in `folder`, beside their side files. */
export class LocalStep {
  private readonly counters: Counters = {};
  /** Of the tasks of the present phase. */
  private reports: TaskReports[] = [];
  private readonly cores = availableParallelism();
  private readonly tasks = defaultTasks(
    sum(this.step.inputs.map(({ bytes }) => bytes)),
    this.cores,
  );
  private readonly reducers = this.options.reducers ?? this.tasks;
  private splits: FileSplit[] = [];
  private peakMemoryBytes = 0;
  private shuffledBytes = 0;
  private phase = { name: 'map', bytes: 0 };

  constructor(
    private readonly step: Step,
    private readonly options: EngineOptions,
    private readonly folder: string,
    private readonly output: string,
    private readonly workers: Workers,
  ) {}

  get progress(): string {
    const read = sum(this.reports.map(({ bytesRead }) => bytesRead));
    return `${this.phase.name} ${Math.min(99, Math.floor((100 * read) / Math.max(this.phase.bytes, 1)))}%`;
  }

  async run(signal: AbortSignal): Promise<StepResult> {
    const { step, cores, output } = this;
    const paths = step.inputs.map(({ path }) => path);
    const splits = (this.splits = await splitFiles(paths, this.options.mappers ?? this.tasks));
    this.begin('map', sum(splits.map(({ start, end }) => end - start)));
    const spills = await inParallel(splits, cores, signal, this.map.bind(this));
    const { reducer } = step;
    if (reducer) {
      // The last mapper's lines come first, so that no job can depend on the input's order.
      const reversed = spills.flat().reverse();
      const shares = range(this.reducers).map((r) => reversed.flatMap((runs) => runs[r]));
      this.shuffledBytes = sum(shares.flat().map(({ start, end }) => end - start));
      this.begin('reduce', this.shuffledBytes);
      await inParallel(shares, cores, signal, async (runs, r, stop) => {
        const to = join(output, partName(r));
        // Hadoop throws away whatever a reducer without input writes.
        if (runs.length === 0) return writeFileSync(to, '');
        const [variables, from] = [taskVariables('reduce', r), this.mergeOf(runs, `reducer-${r}`)];
        await this.task({ role: 'reducer', task: reducer, variables, from, to }, stop);
      });
    }
    const { counters, shuffledBytes, peakMemoryBytes } = this;
    const written = { path: output, bytes: bytesOf(output) };
    return { output: written, counters, shuffledBytes, peakMemoryBytes };
  }

  private begin(name: string, bytes: number): void {
    this.phase = { name, bytes };
    this.reports = [];
  }

  private mergeOf(runs: SortedRun[], name: string): MergeConfig {
    return { runs, sortFields: this.step.sortFields, path: join(this.folder, `${name}.input`) };
  }

  private spillOf(name: string): SpillConfig {
    const path = join(this.folder, `${name}.spill`);
    return { path, partitions: this.reducers, sortFields: this.step.sortFields };
  }

  /** Runs one mapper and its combiners. Returns, for each spill, its runs for each reducer. */
  private async map(
    split: FileSplit,
    index: number,
    signal: AbortSignal,
  ): Promise<SortedRun[][][]> {
    const { mapper, combiner, reducer } = this.step;
    const variables = { ...taskVariables('map', index), ...splitVariables(split) };
    const spill = this.spillOf(`mapper-${index}`);
    const to = reducer ? spill : join(this.output, partName(index));
    await this.task({ role: 'mapper', task: mapper, variables, from: split, to }, signal);
    if (!reducer) return [];
    if (!combiner) return [spilledRuns(spill.path)];

    const combined = [];
    for (const [r, runs] of spilledRuns(spill.path).entries()) {
      if (runs.length === 0) continue;
      const name = `combiner-${index}-${r}`;
      const [from, again] = [this.mergeOf(runs, name), this.spillOf(name)];
      await this.task({ role: 'combiner', task: combiner, variables, from, to: again }, signal);
      combined.push(spilledRuns(again.path));
    }
    await rm(spill.path);
    return combined;
  }

  private async task(attempt: Attempt, signal: AbortSignal): Promise<void> {
    const { settings, timeoutSeconds } = this.options;
    const variables = {
      ...settingVariables(settings),
      mapreduce_job_maps: String(this.splits.length),
      mapreduce_job_reduces: String(this.step.reducer ? this.reducers : 0),
      ...attempt.variables,
    };
    const reports = new TaskReports();
    this.reports.push(reports);
    const onLine = (line: string): boolean => reports.take(line);
    await runAttempt({ ...attempt, variables }, this.folder, this.workers, {
      signal,
      timeoutSeconds,
      onLine,
    });
    addCounters(this.counters, reports.counters);
    this.peakMemoryBytes = Math.max(this.peakMemoryBytes, reports.peakMemoryBytes);
  }
}

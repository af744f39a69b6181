import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { version } from '../../package.json';
import { BloomstreamError, locate } from '../base/errors';
import { eachLine } from '../base/lines';
import { packagePath } from '../base/paths';
import { status, tell, warn } from '../base/talk';
import { escapeField, joinFields, unescapeField } from '../base/text';
import { openEngine } from '../engines';
import type { Counters, Engine, EngineOptions, Step, Task } from '../engines/engine';
import { SHORT_ROWS } from '../streaming/protocol';
import { Datasets, tidyTable } from './datasets';
import { Journal, type Finished } from './journal';
import { memoryFor } from './memory';
import { describeStep, type StepMetrics } from './metrics';
import { Rejects } from './rejects';
import { runScript, type Script } from './script';
import { parseStep, type StepWords, type TaskWords } from './step-words';
import { fingerprint, type Workspace } from './workspace';

const SOURCES = 'sources.json';

/** Runs the steps that job scripts ask for, on one engine. */
export class Chain {
  readonly datasets: Datasets;
  readonly rejects: Rejects;
  readonly steps: StepMetrics[] = [];
  /** Called with each step's name before it runs; it may refuse by throwing. */
  beforeStep: (name: string) => Promise<void> = () => Promise.resolve();

  static async open(
    workspace: Workspace,
    options: EngineOptions,
    folder: string,
    resume: boolean,
  ): Promise<Chain> {
    const { host } = workspace;
    const journal = new Journal(host.mkdir(folder), options.engine, resume);
    const engine = await openEngine({ options, host, folder, id: journal.id });
    return new Chain(workspace, engine, journal, folder);
  }

  private constructor(
    readonly workspace: Workspace,
    readonly engine: Engine,
    private readonly journal: Journal,
    private readonly folder: string,
  ) {
    this.datasets = new Datasets(engine, workspace.host, folder);
    this.rejects = new Rejects(workspace);
  }

  get hasFinishedSteps(): boolean {
    return !this.journal.isEmpty;
  }

  /** Runs jobs/NAME.sh, or the script at a path. */
  run(name: string, script: Omit<Script, 'path'> = {}): Promise<void> {
    const { host } = this.workspace;
    const path = name.includes('/') ? name : packagePath('jobs', `${name}.sh`);
    const variables = { ...script.variables, BLOOMSTREAM_DRY_RUN: host.dryRun ? '1' : '' };
    return runScript({ ...script, path, variables }, host.signal, (words) => this.answer(words));
  }

  counter(step: string, name: string): number {
    return this.counters(step)[name] ?? 0;
  }

  counters(step: string): Counters {
    return this.steps.find(({ name }) => name === step)?.counters ?? {};
  }

  /** Makes a local file of tidy rows a dataset. `stamp` changes when its content does. */
  provide(name: string, path: string, stamp: unknown, columns: string[] = []): void {
    const bytes = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    this.datasets.addTable(tidyTable(name, { path, bytes }, columns, fingerprint(stamp)), path);
  }

  async step(words: StepWords): Promise<void> {
    const { name, from, columns } = words;
    const { options, host } = this.workspace;
    const read = [...from, ...this.sideNames(words)].map((each) => this.datasets.table(each));
    const mark = fingerprint(
      version,
      words,
      options.strict,
      read.map((table) => table.fingerprint),
    );

    let finished = this.journal.find(name);
    const resumed = finished?.fingerprint === mark;
    if (!finished || !resumed) {
      if (finished) tell(`${name}: the input or the options have changed, so it runs again`);
      if (!host.dryRun) await this.beforeStep(name);
      finished = await this.execute(words, mark);
    }
    const { output, counters, seconds, shuffledBytes, peakMemoryBytes } = finished;
    const metrics = { name, seconds, shuffledBytes, peakMemoryBytes, counters };
    this.datasets.addOutput(tidyTable(name, output, columns, mark), output);
    this.steps.push(metrics);
    if (host.dryRun) return;

    tell(resumed ? `${name}: finished in an earlier run, skipped` : describeStep(metrics));
    if (
      counters[SHORT_ROWS] > 0 &&
      !this.steps.slice(0, -1).some((step) => step.counters[SHORT_ROWS])
    ) {
      warn(
        'some rows have fewer fields than their table, and were read from the left; --strict names the first',
      );
    }
    if (counters.rejected > 0) {
      const sources = from.flatMap((each) =>
        this.datasets.table(each).files.map(({ source }) => source),
      );
      this.rejects.record(await this.datasets.parts(name), sources);
    }
  }

  private async answer([verb, ...words]: string[]): Promise<string> {
    if (verb === 'has') return this.datasets.has(words[0]) ? 'yes' : 'no';
    if (verb === 'counter') return String(this.counter(words[0], words[1]));
    if (verb === 'least') return this.least(words[0], words[1]);
    if (verb === 'data') this.data(words[0], words[1].split(' '), words.slice(2));
    else if (verb === 'step') await this.step(parseStep(words));
    else
      throw new BloomstreamError(
        `a job script asked for "${verb}", which is not a word of jobs/lib.sh`,
      );
    return '';
  }

  /** A small dataset from its values, row after row. An empty value is null. */
  data(name: string, columns: string[], values: string[]): void {
    const lines = [];
    for (let at = 0; at < values.length; at += columns.length) {
      lines.push(joinFields(values.slice(at, at + columns.length).map((value) => value || null)));
    }
    const path = join(this.folder, `${name}.data`);
    this.workspace.host.write(path, lines);
    this.provide(name, path, lines, columns);
  }

  private async least(name: string, key: string): Promise<string> {
    const prefix = `${escapeField(key)}\t`;
    let least: string | undefined;
    eachLine(await this.datasets.chunks(name), (line) => {
      if (!line.startsWith(prefix)) return;
      const value = line.split('\t')[1];
      if (least === undefined || value < least) least = value;
    });
    return unescapeField(least ?? '');
  }

  private sideNames({ map, combine = [''], reduce = [''] }: StepWords): string[] {
    const mentions = [...map, ...combine, ...reduce].filter((word) => word.startsWith('@'));
    return [...new Set(mentions.map((word) => word.slice(1)))];
  }

  private async execute(words: StepWords, mark: string): Promise<Finished> {
    const { host } = this.workspace;
    const { name } = words;
    if (host.dryRun) host.print(`# ${name}`);
    else this.journal.note(name);
    status(`${name}: starting`);
    const step = await this.plan(words);
    const started = performance.now();
    try {
      const result = await this.engine.run(step, (text) => status(`${name}: ${text}`));
      const finished = {
        ...result,
        fingerprint: mark,
        seconds: Math.round(performance.now() - started) / 1000,
      };
      if (!host.dryRun) this.journal.note(name, finished);
      return finished;
    } catch (error) {
      throw locate(error, `step ${name} failed`);
    }
  }

  private async plan(words: StepWords): Promise<Step> {
    const { host, options } = this.workspace;
    const files = await this.datasets.onEngine(words.from);
    const unnamed = files.find(({ source }) => source.width === 0);
    if (unnamed)
      throw new BloomstreamError(
        `step ${unnamed.source.table} needs \`as\` for another step to read it`,
      );

    const sideFiles = new Map([[SOURCES, join(this.folder, `${words.name}.${SOURCES}`)]]);
    host.write(join(this.folder, `${words.name}.${SOURCES}`), [
      JSON.stringify(files.map(({ source }) => source)),
    ]);
    for (const name of this.sideNames(words))
      sideFiles.set(`${name}.tsv`, await this.datasets.file(name));
    for (const { source, sideFile } of files)
      if (source.parquet && sideFile) sideFiles.set(source.parquet, sideFile);

    const sideName = (word: string): string =>
      word.startsWith('@') ? `${word.slice(1)}.tsv` : word;
    const task = (folder: string, [name, ...args]: TaskWords): Task => ({
      program: name.includes('/') ? resolve(name) : packagePath('dist', folder, `${name}.js`),
      args: args.map(sideName),
    });
    const pathOf = (word: string): string | undefined =>
      word.startsWith('@') ? sideFiles.get(sideName(word)) : undefined;
    const readsParquet = files.some(({ sideFile }) => sideFile);
    return {
      name: words.name,
      inputs: files.flatMap(({ source: { path }, bytes, parts }) =>
        parts
          ? parts.map((part) => ({ path: `${path}/${part}`, bytes: bytes / parts.length }))
          : [{ path, bytes }],
      ),
      mapper: task('mappers', [
        ...words.map,
        `--sources=${SOURCES}`,
        ...(options.strict ? ['--strict'] : []),
      ]),
      combiner: words.combine && task('reducers', words.combine),
      reducer: words.reduce && task('reducers', words.reduce),
      sortFields: words.sortFields,
      sideFiles,
      memoryBytes: memoryFor(host.dryRun ? { ...words, map: [''] } : words, pathOf, readsParquet),
    };
  }
}

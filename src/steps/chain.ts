import { readFileSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { version } from '../../package.json';
import { fail, withPlace } from '../base/errors';
import { fingerprint } from '../base/fingerprint';
import { MIB } from '../base/limits';
import { eachLine, fileChunks, readLines } from '../base/lines';
import { logInfo, status, warn } from '../base/log';
import { packagePath, type Entry } from '../base/paths';
import type { Chunks } from '../base/read';
import { escapeField, joinFields, unescapeField } from '../base/text';
import type { Counters, Engine, EngineOptions, Step } from '../engines/engine';
import { isUrl } from '../hadoop/protocol';
import { rowChunks } from '../streaming/control';
import type { LineKind } from '../streaming/extract';
import { TOTAL_ROWS } from '../streaming/protocol';
import { pointerLine, runsIn } from '../streaming/runs';
import { DOUBTS } from '../table/doubts';
import { totalRemark } from '../table/text-chunks';
import { Datasets, internalTable } from './datasets';
import { TASK_BYTES } from './descriptors';
import { planExtract } from './extract';
import { Journal, type Finished } from './journal';
import type { TaskMemory } from './memory';
import { describeStep, metricsOf, type StepMetrics } from './metrics';
import { planStep, type Settings } from './plan';
import { openEngine } from './platform';
import { Rejects } from './rejects';
import { bytesIn, fetchParts, listParts, requireParts } from './remote-output';
import { runScript } from './script';
import { isUsers, parseStep, sideNames, usersPrograms, type StepWords } from './step-words';
import type { Workspace } from './workspace';

/** A setting as a script gets it: nothing if it is off or absent, and a list with commas. */
function settingText(setting: unknown): string {
  return setting === false ? '' : [setting].flat().join();
}

/** Up to this size, downloading an output is cheaper than an extract step on the cluster. */
const SMALL_BYTES = MIB;

/** Warnings that are due once, when a step first has that counter. */
const COUNTER_WARNINGS = {
  ...DOUBTS,
  [TOTAL_ROWS]: totalRemark('a file of the input'),
};

/** Runs the steps that job scripts ask for, on one engine. */
export class Chain {
  private readonly cluster = this.workspace.files.hadoop;
  readonly datasets = new Datasets(this.engine, this.workspace.host, this.cluster, this.folder);
  readonly rejects = new Rejects(this.workspace);
  readonly steps: StepMetrics[] = [];
  /** Called with each step's name before it runs; it may refuse by throwing. */
  beforeStep?: (name: string) => Promise<void> | void;
  /** Sizes a step's mappers. It too may refuse by throwing. */
  taskMemory: TaskMemory = () => 0;
  protected readonly scriptVariables = { BLOOMSTREAM_DRY_RUN: '' };
  private scratchMade = this.journal.inherited;

  static async open(
    workspace: Workspace,
    options: EngineOptions,
    folder: string,
    resume: boolean,
  ): Promise<Chain> {
    const { host, platform, files } = workspace;
    const journal = new Journal(host.mkdir(folder), options.engine, resume);
    const { id, inherited: resumed } = journal;
    const remoteScratch = workspace.remoteScratch(options, id);
    const fileSystems = (): Promise<string[]> => files.hadoop.fileSystems();
    const context = { options, host, folder, id, resumed, remoteScratch, fileSystems };
    const engine = await openEngine(platform, context, files.hadoop);
    return new this(workspace, engine, journal, folder, remoteScratch);
  }

  constructor(
    readonly workspace: Workspace,
    readonly engine: Engine,
    private readonly journal: Journal,
    private readonly folder: string,
    private readonly remoteScratch: string | undefined,
  ) {}

  get hasFinishedSteps(): boolean {
    return !this.journal.isEmpty;
  }

  /** Runs jobs/NAME.sh, or the script at a path. The script and each of our tasks can read `settings`. */
  run(name: string, settings: object = {}): Promise<void> {
    const path = name.includes('/') ? name : packagePath('jobs', `${name}.sh`);
    return runScript(path, this.scriptVariables, this.workspace.signal, (words) =>
      this.answer(words, settings as Settings),
    );
  }

  counter(step: string, name: string): number {
    return this.counters(step)[name] ?? 0;
  }

  counters(step: string): Counters {
    return this.steps.find(({ name }) => name === step)?.counters ?? {};
  }

  /** Makes a local file of rows in the internal format a dataset. `stamp` changes when its content does. */
  provide(name: string, path: string, stamp: unknown, columns: string[] = [], urls = false): void {
    const bytes = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    const table = internalTable(name, { path, bytes }, columns, fingerprint(stamp));
    this.datasets.addTable(table, path, urls);
  }

  async step(words: StepWords, settings: Settings = {}): Promise<void> {
    if (isUsers(words.map)) words = { ...words, from: await this.asLines(words.from) };
    const { name, from, columns } = words;
    const { options } = this.workspace;
    const read = [...from, ...sideNames(words)].map((each) => [
      this.datasets.table(each).fingerprint,
      this.datasets.table(each).files[0]?.source.choices,
    ]);
    const programs = usersPrograms(words).map((path) => readFileSync(path, 'latin1'));
    const mark = fingerprint(
      version,
      words,
      settings,
      options.strict,
      options.settings,
      programs,
      read,
    );

    const finished = await this.complete(words, settings, mark);
    const { output, counters } = finished;
    this.datasets.addOutput(internalTable(name, output, columns, mark), output, words);
    for (const [counter, warning] of Object.entries(COUNTER_WARNINGS))
      if (counters[counter] > 0 && !this.steps.some((step) => step.counters[counter]))
        warn(warning);
    this.steps.push(metricsOf(name, finished));
    if (!counters.rejected) return;
    const sources = from
      .flatMap((each) => this.datasets.table(each).files)
      .map((file) => file.source);
    const audits = await (this.staysOnCluster(name)
      ? this.fetchExtracted(name, 'notes')
      : this.datasets.parts(name));
    this.rejects.record(audits, sources);
  }

  /** A user's own mapper cannot open split descriptors, so a step of ours first turns such tables into lines. */
  private async asLines(tables: string[]): Promise<string[]> {
    const fed = [];
    for (const table of tables) {
      const isFed = this.datasets.table(table).files.every(({ splits }) => !splits);
      const name = isFed ? table : `${table}-lines`;
      if (!this.datasets.has(name))
        await this.step({ name, from: [table], map: ['lines'], sortFields: 1, columns: ['line'] });
      fed.push(name);
    }
    return fed;
  }

  /**
   * A step's rows, for their last reader. Each part of a large output is removed once it is read, so that
   * the result need not lie on the disk twice. A resumed run then has to run the step again.
   */
  async *drain(name: string): Chunks {
    const parts = await this.datasets.parts(name);
    const removes = (this.datasets.output(name)?.bytes ?? 0) > TASK_BYTES;

    for (const part of parts) {
      yield* rowChunks([part]);
      if (removes) await rm(part);
    }
  }

  /** Whether a dataset is a large output beside a remote result, which the client is not to read. */
  staysOnCluster(name: string): boolean {
    const { path = '', bytes = 0 } = this.datasets.output(name) ?? {};
    return this.remoteScratch !== undefined && isUrl(path) && bytes > SMALL_BYTES;
  }

  /** The files of a dataset that stays on the cluster. */
  remoteParts(name: string): Promise<Entry[]> {
    return requireParts(this.datasets.output(name)?.path ?? '', this.cluster);
  }

  /** Takes one kind of line out of such a dataset, in a step of its own. */
  async extract(
    dataset: string,
    kind: LineKind,
    without: number[] = [],
  ): Promise<Finished & { parts: Entry[] }> {
    const { engine, folder, workspace } = this;
    const name = `${dataset}-${kind}`;
    const parts = await this.remoteParts(dataset);
    const context = { engine, host: workspace.host, folder };
    const finished = await this.runStep(
      await planExtract({ name, kind, parts, without }, context),
      '',
    );
    this.steps.push(metricsOf(name, finished));
    return { ...finished, parts: await requireParts(finished.output.path, this.cluster) };
  }

  /** Local files with the few lines of one kind. */
  async fetchExtracted(dataset: string, kind: LineKind): Promise<string[]> {
    const { output } = await this.extract(dataset, kind);
    return fetchParts(output.path, this.folder, this.cluster);
  }

  /** Ends the engine and removes its scratch files, except for those that a `resumable` failure will need. */
  async close(outcome: 'succeeded' | 'failed' | 'resumable'): Promise<void> {
    const keep = outcome === 'resumable';
    const report = (error: Error): void => {
      // After a failure, its own message is the one that matters.
      if (outcome === 'succeeded') warn(`scratch files were left behind: ${error.message}`);
    };
    const remove = async (path: string): Promise<void> => (await this.cluster.hdfs()).remove(path);
    await this.engine.close?.(keep).catch(report);
    if (this.remoteScratch !== undefined && this.scratchMade && !keep)
      await remove(this.remoteScratch).catch(report);
  }

  /** A step of the journal, if its output is still whole. */
  private async finishedEarlier(name: string): Promise<Finished | undefined> {
    const finished = this.journal.find(name);
    if (!finished || !isUrl(finished.output.path)) return finished;
    const parts = await listParts(finished.output.path, this.cluster);
    return parts && bytesIn(parts) === finished.output.bytes ? finished : undefined;
  }

  private async answer([verb, ...words]: string[], settings: Settings): Promise<string> {
    if (verb === 'setting') return settingText(settings[words[0]]);
    if (verb === 'has') return this.datasets.has(words[0]) ? 'yes' : 'no';
    if (verb === 'counter') return String(this.counter(words[0], words[1]));
    if (verb === 'least') return this.least(words[0], words[1]);
    if (verb === 'data') this.data(words[0], words[1].split(' '), words.slice(2));
    else if (verb === 'index') await this.index(words[0]);
    else if (verb === 'step') await this.step(parseStep(words), settings);
    else fail(`a job script asked for "${verb}", which is not a word of jobs/lib.sh`);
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

  /** Spares tasks a large dataset as their side file, where they can read it in place. */
  private async index(name: string): Promise<void> {
    const { datasets } = this;
    const { path = '', bytes = 0 } = datasets.output(name) ?? {};
    if (bytes <= SMALL_BYTES) return;
    if (isUrl(path))
      return datasets.setIndex(
        name,
        (await this.fetchExtracted(name, 'runs')).flatMap(readLines),
        true,
      );
    const parts = await datasets.parts(name);
    const exposed = await this.engine.expose(parts);
    const pointers = exposed?.flatMap((there, i) =>
      Array.from(runsIn(fileChunks(parts[i])), (run) => pointerLine(run, there)),
    );
    if (pointers) datasets.setIndex(name, pointers, false);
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

  protected plan(words: StepWords, settings: Settings): Promise<Step> {
    const { datasets, folder, taskMemory } = this;
    const { host, options } = this.workspace;
    return planStep(words, settings, { datasets, host, options, folder, taskMemory });
  }

  /** Runs a step, unless an earlier run finished it with the same fingerprint. */
  protected async complete(words: StepWords, settings: Settings, mark: string): Promise<Finished> {
    const { name } = words;
    const earlier = await this.finishedEarlier(name);
    if (earlier?.fingerprint === mark) {
      logInfo(`${name}: finished in an earlier run, skipped`);
      return earlier;
    }
    if (earlier) logInfo(`${name}: the input or the options have changed, so it runs again`);
    await this.beforeStep?.(name);
    this.journal.record(name);
    status(`${name}: starting`);
    const finished = await this.runStep(await this.plan(words, settings), mark);
    this.journal.record(name, finished);
    logInfo(describeStep(metricsOf(name, finished)));
    return finished;
  }

  private async runStep(step: Step, mark: string): Promise<Finished> {
    const { cluster, remoteScratch } = this;
    const started = performance.now();
    try {
      if (remoteScratch !== undefined) {
        await cluster.makeScratch(remoteScratch, this.workspace.target ?? '');
        this.scratchMade = true;
      }
      const result = await this.engine.run(step, (text) => status(`${step.name}: ${text}`));
      const { path } = result.output;
      if (isUrl(path)) result.output = { path, bytes: bytesIn(await requireParts(path, cluster)) };
      const seconds = Math.round(performance.now() - started) / 1000;
      return { ...result, fingerprint: mark, seconds };
    } catch (error) {
      throw withPlace(error, `step ${step.name} failed`);
    }
  }
}

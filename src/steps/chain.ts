import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../package.json';
import { BloomstreamError, withPlace } from '../base/errors';
import { fingerprint } from '../base/fingerprint';
import { MIB } from '../base/limits';
import { eachLine } from '../base/lines';
import { packagePath } from '../base/paths';
import { status, logInfo, warn } from '../base/log';
import { escapeField, joinFields, unescapeField } from '../base/text';
import { openEngine } from './engines';
import type { Counters, Engine, EngineOptions, Step } from '../engines/engine';
import type { Entry } from '../files/file-system';
import { totalRemark } from '../table/text-chunks';
import { Rejects } from './rejects';
import { isUrl } from '../hadoop/protocol';
import { SHORT_ROWS, TOTAL_ROWS } from '../streaming/protocol';
import type { LineKind } from '../streaming/extract';
import { Datasets, internalTable } from './datasets';
import { Journal, type Finished } from './journal';
import { describeStep, type StepMetrics } from './metrics';
import { planStep, type Settings } from './plan';
import { bytesIn, fetchParts, listParts, requireParts } from './remote-output';
import { runScript } from './script';
import { planExtract } from './extract';
import { isUsers, parseStep, sideNames, usersPrograms, type StepWords } from './step-words';
import type { Workspace } from './workspace';

/** A setting as a script gets it: nothing if it is off or absent, and a list with commas. */
function settingText(setting: unknown): string {
  return setting === false ? '' : [setting].flat().join();
}

/** Up to this size, reading an output costs less than the step that would spare the client it. */
const SMALL_BYTES = MIB;

/** Steps write beside a result that is to lie on the cluster. A `file://` one is this machine's. */
function remoteScratchOf(
  { files, host, options: { output = '' } }: Workspace,
  { engine }: EngineOptions,
  id: string,
): string | undefined {
  const stays = engine !== 'local' && isUrl(output) && !/^file:/i.test(output) && !host.dryRun;
  return stays ? files.hadoop.hiddenBeside(output, id) : undefined;
}

/** Runs the steps that job scripts ask for, on one engine. */
export class Chain {
  readonly datasets: Datasets;
  readonly rejects: Rejects;
  readonly steps: StepMetrics[] = [];
  /** Called with each step's name before it runs; it may refuse by throwing. */
  beforeStep: (name: string) => Promise<void> = () => Promise.resolve();
  private scratchMade: boolean;

  static async open(
    workspace: Workspace,
    options: EngineOptions,
    folder: string,
    resume: boolean,
  ): Promise<Chain> {
    const { host } = workspace;
    const journal = new Journal(host.mkdir(folder), options.engine, resume);
    const { id, inherited: resumed } = journal;
    const remoteScratch = remoteScratchOf(workspace, options, id);
    const engine = await openEngine({ options, host, folder, id, resumed, remoteScratch }, () =>
      workspace.files.hadoop.hdfs(),
    );
    return new Chain(workspace, engine, journal, folder, remoteScratch);
  }

  private constructor(
    readonly workspace: Workspace,
    readonly engine: Engine,
    private readonly journal: Journal,
    private readonly folder: string,
    private readonly remoteScratch: string | undefined,
  ) {
    this.scratchMade = journal.inherited;
    this.datasets = new Datasets(engine, workspace, folder);
    this.rejects = new Rejects(workspace);
  }

  get hasFinishedSteps(): boolean {
    return !this.journal.isEmpty;
  }

  /** Runs jobs/NAME.sh, or the script at a path. The script and each of our tasks can read `settings`. */
  run(name: string, settings: object = {}): Promise<void> {
    const path = name.includes('/') ? name : packagePath('jobs', `${name}.sh`);
    return runScript(path, this.workspace.host, (words) =>
      this.answer(words, settings as Settings),
    );
  }

  counter(step: string, name: string): number {
    return this.counters(step)[name] ?? 0;
  }

  counters(step: string): Counters {
    return this.steps.find(({ name }) => name === step)?.counters ?? {};
  }

  /** Makes a local file of tidy rows a dataset. `stamp` changes when its content does. */
  provide(
    name: string,
    path: string,
    stamp: unknown,
    columns: string[] = [],
    namesUrls = false,
  ): void {
    const bytes = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    this.datasets.addTable(
      internalTable(name, { path, bytes }, columns, fingerprint(stamp)),
      path,
      namesUrls,
    );
  }

  async step(words: StepWords, settings: Settings = {}): Promise<void> {
    if (isUsers(words.map)) words = { ...words, from: await this.asLines(words.from) };
    const { name, from, columns } = words;
    const { options, host } = this.workspace;
    const read = [...from, ...sideNames(words)].map((each) => this.datasets.table(each));
    const mark = fingerprint(
      version,
      words,
      settings,
      options.strict,
      options.settings,
      usersPrograms(words).map((path) => readFileSync(path, 'latin1')),
      read.map((table) => table.fingerprint),
    );

    let finished = await this.finishedEarlier(name);
    const resumed = finished?.fingerprint === mark;
    if (!finished || !resumed) {
      if (finished) logInfo(`${name}: the input or the options have changed, so it runs again`);
      if (!host.dryRun) await this.beforeStep(name);
      finished = await this.execute(words, settings, mark);
    }
    const { output, counters, seconds, shuffledBytes, peakMemoryBytes } = finished;
    const metrics = { name, seconds, shuffledBytes, peakMemoryBytes, counters };
    this.datasets.addOutput(internalTable(name, output, columns, mark), output);
    this.steps.push(metrics);
    if (host.dryRun) return;

    logInfo(resumed ? `${name}: finished in an earlier run, skipped` : describeStep(metrics));
    if (
      counters[SHORT_ROWS] > 0 &&
      !this.steps.slice(0, -1).some((step) => step.counters[SHORT_ROWS])
    ) {
      warn(
        'some rows have fewer fields than their table, and were read from the left; --strict names the first',
      );
    }
    if (
      counters[TOTAL_ROWS] > 0 &&
      !this.steps.slice(0, -1).some((step) => step.counters[TOTAL_ROWS])
    )
      warn(totalRemark('a file of the input'));
    if (counters.rejected > 0) {
      const sources = from.flatMap((each) =>
        this.datasets.table(each).files.map(({ source }) => source),
      );
      const notes = this.staysOnCluster(name)
        ? await this.fetchExtracted(name, 'notes')
        : await this.datasets.parts(name);
      this.rejects.record(notes, sources);
    }
  }

  /** A user's own mapper knows no tickets, so a step of ours first reads such tables out. */
  private async asLines(names: string[]): Promise<string[]> {
    const fed = [];
    for (const name of names) {
      const isFed = this.datasets.table(name).files.every(({ stretches }) => !stretches);
      fed.push(isFed ? name : `${name}-lines`);
      if (!isFed && !this.datasets.has(`${name}-lines`))
        await this.step({
          name: `${name}-lines`,
          from: [name],
          map: ['lines'],
          sortFields: 1,
          columns: ['line'],
        });
    }
    return fed;
  }

  /** Whether a dataset is a large output beside a remote result, which the client is not to read. */
  staysOnCluster(name: string): boolean {
    const { path = '', bytes = 0 } = this.datasets.output(name) ?? {};
    return this.remoteScratch !== undefined && isUrl(path) && bytes > SMALL_BYTES;
  }

  /** The files of a dataset that stays on the cluster. */
  remoteParts(name: string): Promise<Entry[]> {
    return requireParts(this.datasets.output(name)?.path ?? '', this.workspace);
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
    const step = await planExtract(
      { name, kind, parts, without },
      { engine, host: workspace.host, folder },
    );
    const finished = await this.runStep(step, '');
    const { counters, seconds, shuffledBytes, peakMemoryBytes } = finished;
    this.steps.push({ name, seconds, shuffledBytes, peakMemoryBytes, counters });
    return { ...finished, parts: await requireParts(finished.output.path, workspace) };
  }

  /** Local files with the few lines that a sieve keeps. */
  async fetchExtracted(dataset: string, kind: LineKind): Promise<string[]> {
    const { output } = await this.extract(dataset, kind);
    return fetchParts(output.path, this.folder, this.workspace);
  }

  /** With `keep`, what a later run can resume from stays. */
  async close(keep: boolean): Promise<void> {
    try {
      await this.engine.close(keep);
    } finally {
      if (this.remoteScratch !== undefined && this.scratchMade && !keep)
        await (await this.workspace.files.hadoop.hdfs()).remove(this.remoteScratch);
    }
  }

  /** A step of the journal, if its output is still whole. */
  private async finishedEarlier(name: string): Promise<Finished | undefined> {
    const finished = this.journal.find(name);
    if (!finished || !isUrl(finished.output.path)) return finished;
    const parts = await listParts(finished.output.path, this.workspace);
    return parts && bytesIn(parts) === finished.output.bytes ? finished : undefined;
  }

  private async answer([verb, ...words]: string[], settings: Settings): Promise<string> {
    if (verb === 'setting') return settingText(settings[words[0]]);
    if (verb === 'has') return this.datasets.has(words[0]) ? 'yes' : 'no';
    if (verb === 'counter') return String(this.counter(words[0], words[1]));
    if (verb === 'least') return this.least(words[0], words[1]);
    if (verb === 'data') this.data(words[0], words[1].split(' '), words.slice(2));
    else if (verb === 'step') await this.step(parseStep(words), settings);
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

  private async execute(words: StepWords, settings: Settings, mark: string): Promise<Finished> {
    const { host } = this.workspace;
    const { name } = words;
    if (host.dryRun) host.print(`# ${name}`);
    else this.journal.record(name);
    status(`${name}: starting`);
    const step = await planStep(words, settings, this.datasets, this.workspace, this.folder);
    const finished = await this.runStep(step, mark);
    if (!host.dryRun) this.journal.record(name, finished);
    return finished;
  }

  private async runStep(step: Step, mark: string): Promise<Finished> {
    const { workspace, remoteScratch } = this;
    const started = performance.now();
    try {
      if (remoteScratch !== undefined) {
        await (await workspace.files.hadoop.hdfs()).mkdirPrivate(remoteScratch);
        this.scratchMade = true;
      }
      const result = await this.engine.run(step, (text) => status(`${step.name}: ${text}`));
      const { path } = result.output;
      if (isUrl(path) && !workspace.host.dryRun)
        result.output = { path, bytes: bytesIn(await requireParts(path, workspace)) };
      const seconds = Math.round(performance.now() - started) / 1000;
      return { ...result, fingerprint: mark, seconds };
    } catch (error) {
      throw withPlace(error, `step ${step.name} failed`);
    }
  }
}

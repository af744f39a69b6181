import { join } from 'node:path';
import { fail } from '../base/errors';
import { allLines } from '../base/lines';
import { sum } from '../base/units';
import { saveStream } from '../base/writer';
import type { Data, Engine, Step } from '../engines/engine';
import type { HadoopFiles } from '../files/hadoop';
import { isUrl } from '../hadoop/protocol';
import { shellWord, type Host } from '../host/host';
import { rowChunks } from '../streaming/control';
import { internalSource, type Source } from '../table/layout';
import { taskCountFor, writeDescriptors } from './descriptors';
import { fetchParts } from './remote-output';
import type { StepWords } from './step-words';
import type { JobTable } from './tables';

/** Datasets, at the paths where a step's tasks find them. */
export interface Placed extends Pick<Step, 'inputs' | 'sideFiles'> {
  sources: Source[];
}

/** The files of a table that tasks read themselves. Its inputs are the files of descriptors in `folder`. */
type Described = Placed & { folder: string };

interface Dataset {
  table: JobTable;
  described?: Described;
  /** For a step's output: where the engine has it, and this machine's copies. */
  output?: Data;
  words?: StepWords;
  fetched?: Promise<string[]>;
  /** One local file with all its rows. */
  file?: string;
  /** Whether that file holds URLs, which the tasks that get it will open. */
  namesUrls?: boolean;
}

/** Rows in the internal format without a header, as steps write them. */
export function internalTable(
  name: string,
  { path, bytes }: Data,
  columns: string[],
  fingerprint: string,
): JobTable {
  const source = internalSource(name, path, columns);
  return {
    name,
    fingerprint,
    files: [{ source, layout: source, bytes, rows: 0, sample: () => [] }],
  };
}

/** All that a job's steps can read, by name: the user's tables and the steps' own outputs. */
export class Datasets {
  private readonly byName = new Map<string, Dataset>();
  /** Where the engine has each local file. */
  private readonly uploaded = new Map<string, string>();

  constructor(
    private readonly engine: Engine,
    private readonly host: Host,
    private readonly cluster: HadoopFiles,
    private readonly folder: string,
  ) {}

  addTable(table: JobTable, file?: string, namesUrls?: boolean): void {
    this.byName.set(table.name, { table, file, namesUrls });
  }

  addOutput(table: JobTable, output: Data, words: StepWords): void {
    this.byName.set(table.name, { table, output, words });
    this.uploaded.set(output.path, output.path);
  }

  /** The user's own tables. */
  get inputs(): JobTable[] {
    return [...this.byName.values()]
      .map(({ table }) => table)
      .filter(({ files }) => files[0]?.input);
  }

  /** The step that made a dataset, if one did. */
  madeBy(name: string): StepWords | undefined {
    return this.get(name).words;
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  table(name: string): JobTable {
    return this.get(name).table;
  }

  /** Where the engine has a step's output. */
  output(name: string): Data | undefined {
    return this.get(name).output;
  }

  namesUrls(name: string): boolean {
    return this.get(name).namesUrls === true;
  }

  /** Puts these datasets where the engine reads them. */
  async onEngine(names: string[], mappers?: number): Promise<Placed> {
    const fed = names.flatMap((name) => this.table(name).files.filter(({ splits }) => !splits));
    const described: Described[] = [];
    for (const name of names.filter((each) => this.table(each).files.some(({ splits }) => splits)))
      described.push((this.get(name).described ??= await this.describe(name, mappers)));

    const paths = [
      ...fed.map(({ source }) => source.path),
      ...described.map(({ folder }) => folder),
    ];
    const due = paths.filter((path) => !isUrl(path) && !this.uploaded.has(path));
    const copies = due.length > 0 ? await this.engine.upload?.(due) : [];
    copies?.forEach((path, i) => this.uploaded.set(due[i], path));

    const there = (path: string): string => this.uploaded.get(path) ?? path;
    const sources = fed.map(({ source }) => ({ ...source, path: there(source.path) }));
    const inputs = fed.map(({ source, bytes }) => ({ path: there(source.path), bytes }));
    for (const each of described) {
      const folder = there(each.folder);
      for (const source of each.sources) sources.push({ ...source, path: folder });
      for (const { path, bytes } of each.inputs) inputs.push({ path: `${folder}/${path}`, bytes });
    }
    return {
      sources,
      inputs,
      sideFiles: new Map(described.flatMap((each) => [...each.sideFiles])),
    };
  }

  /** Local files that together hold a dataset's rows, and the control records among them. */
  async parts(name: string): Promise<string[]> {
    const dataset = this.get(name);
    if (dataset.output) return (dataset.fetched ??= this.fetch(dataset.output));
    return [
      dataset.file ?? fail(`the table ${name} cannot be a side file; pass it through a step first`),
    ];
  }

  async chunks(name: string): Promise<Iterable<Buffer>> {
    return rowChunks(await this.parts(name));
  }

  /** The rows of a small dataset. */
  async lines(name: string): Promise<string[]> {
    return allLines(await this.chunks(name));
  }

  /** One local file with a dataset's rows. */
  async file(name: string): Promise<string> {
    const dataset = this.get(name);
    if (dataset.file) return dataset.file;
    const parts = await this.parts(name);
    const file = join(this.folder, `${name}.rows`);
    await this.host.perform(
      () => `sed '/^\\\\#audit/d' ${parts.map(shellWord).join(' ')} > ${shellWord(file)}`,
      () => saveStream(rowChunks(parts), file),
    );
    return (dataset.file = file);
  }

  /** From now on, tasks that ask for the dataset get these lines, which point into it. */
  setIndex(name: string, lines: string[], namesUrls: boolean): void {
    const file = join(this.folder, `${name}.index`);
    this.host.write(file, lines);
    Object.assign(this.get(name), { file, namesUrls });
  }

  /** Writes the split descriptors of those of a table's files that tasks read themselves. */
  private async describe(name: string, mappers?: number): Promise<Described> {
    const files = this.table(name).files.filter(({ splits }) => splits);

    const local = files.map(({ source }) => source.path).filter((path) => !isUrl(path));
    const exposed = local.length > 0 ? await this.engine.expose(local) : [];
    const locations = new Map(local.map((path, i) => [path, exposed?.[i] ?? `${name}-${i}.data`]));
    const splits = files.flatMap(({ source, splits: own = [] }) =>
      own.map((split) => ({ ...split, id: source.id ?? 0 })),
    );
    const tasks = taskCountFor(sum(splits.map(({ bytes }) => bytes)), mappers);
    const folder = join(this.folder, `${name}.splits`);
    const dataOf = ({ path }: Source): string => locations.get(path) ?? path;
    return {
      folder,
      inputs: writeDescriptors(this.host, folder, splits, tasks),
      sources: files.map(({ source }) => ({ ...source, data: dataOf(source) })),
      sideFiles: new Map(exposed ? [] : [...locations].map(([path, side]) => [side, path])),
    };
  }

  private async fetch(output: Data): Promise<string[]> {
    const here = await this.engine.fetch?.(output);
    return here ?? fetchParts(output.path, this.folder, this.cluster);
  }

  private get(name: string): Dataset {
    return this.byName.get(name) ?? fail(`the job has no dataset named ${name}`);
  }
}

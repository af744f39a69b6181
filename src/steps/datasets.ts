import { join } from 'node:path';
import { ensure } from '../base/errors';
import { sum } from '../base/units';
import { saveStream } from '../base/writer';
import type { Data, Engine, Step } from '../engines/engine';
import type { HadoopFiles } from '../files/hadoop';
import { isUrl } from '../hadoop/protocol';
import { shellWord, type Host } from '../host/host';
import { agreeOnBinary } from '../inputs/schema';
import type { TableFile } from '../inputs/table';
import { rowChunks } from '../streaming/control';
import { internalSource, type Source } from '../table/layout';
import { taskCountFor, writeDescriptors } from './descriptors';
import { fetchParts } from './remote-output';
import type { JobTable } from './tables';

/** Datasets as one step reads them. */
export interface Placed extends Pick<Step, 'inputs' | 'sideFiles'> {
  sources: Source[];
}

/** The files of a table that tasks read themselves. Its inputs are the files of descriptors in `folder`. */
type Described = Placed & { folder: string };

interface Dataset {
  table: JobTable;
  described?: Described[];
  /** For a step's output: where the engine has it, and this machine's copies. */
  output?: Data;
  fetched?: Promise<string[]>;
  /** One local file with all its rows. */
  file?: string;
  /** That file sends the tasks that get it to URLs. */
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
  return { name, fingerprint, files: [{ source, bytes, rows: 0, sample: () => [] }] };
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
    agreeOnBinary(this.files);
  }

  addOutput(table: JobTable, output: Data): void {
    this.byName.set(table.name, { table, output });
    this.uploaded.set(output.path, output.path);
  }

  /** The files of all datasets. */
  get files(): TableFile[] {
    return [...this.byName.values()].flatMap(({ table }) => table.files);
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
    const described = [];
    for (const name of names)
      described.push(...(this.get(name).described ??= await this.describe(name, mappers)));
    const due = [
      ...fed.map(({ source }) => source.path),
      ...described.map(({ folder }) => folder),
    ].filter((path) => !isUrl(path) && !this.uploaded.has(path));
    if (due.length > 0)
      (await this.engine.upload(due)).forEach((path, i) => this.uploaded.set(due[i], path));
    const there = (path: string): string => this.uploaded.get(path) ?? path;
    return {
      sources: [
        ...fed.map(({ source }) => ({ ...source, path: there(source.path) })),
        ...described.flatMap(({ folder, sources }) =>
          sources.map((source) => ({ ...source, path: there(folder) })),
        ),
      ],
      inputs: [
        ...fed.map(({ source, bytes }) => ({ path: there(source.path), bytes })),
        ...described.flatMap(({ folder, inputs }) =>
          inputs.map(({ path, bytes }) => ({ path: `${there(folder)}/${path}`, bytes })),
        ),
      ],
      sideFiles: new Map(described.flatMap(({ sideFiles }) => [...sideFiles])),
    };
  }

  /** Local files that together hold a dataset's rows, and the control records among them. */
  async parts(name: string): Promise<string[]> {
    const dataset = this.get(name);
    if (dataset.output) return (dataset.fetched ??= this.fetch(dataset.output));
    ensure(
      dataset.file !== undefined,
      `the table ${name} cannot be a side file; pass it through a step first`,
    );
    return [dataset.file];
  }

  async chunks(name: string): Promise<Iterable<Buffer>> {
    return rowChunks(await this.parts(name));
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

  /** Writes the split descriptors of those of a table's files that tasks read themselves. */
  private async describe(name: string, mappers?: number): Promise<Described[]> {
    const files = this.table(name).files.filter(({ splits }) => splits);
    if (files.length === 0) return [];
    const local = files.map(({ source }) => source.path).filter((path) => !isUrl(path));
    const exposed = local.length > 0 ? await this.engine.expose(local) : [];
    const locations = new Map(local.map((path, i) => [path, exposed?.[i] ?? `${name}-${i}.data`]));
    const splits = files.flatMap(({ source, splits: own = [] }) =>
      own.map((split) => ({ ...split, id: source.id ?? 0 })),
    );
    const tasks = taskCountFor(sum(splits.map(({ bytes }) => bytes)), mappers);
    const folder = join(this.folder, `${name}.splits`);
    return [
      {
        folder,
        inputs: writeDescriptors(this.host, folder, splits, tasks),
        sources: files.map(({ source }) => ({
          ...source,
          data: locations.get(source.path) ?? source.path,
        })),
        sideFiles: new Map(exposed ? [] : [...locations].map(([path, side]) => [side, path])),
      },
    ];
  }

  private async fetch(output: Data): Promise<string[]> {
    return (
      (await this.engine.fetch?.(output)) ?? fetchParts(output.path, this.folder, this.cluster)
    );
  }

  private get(name: string): Dataset {
    const dataset = this.byName.get(name);
    ensure(dataset !== undefined, `the job has no dataset named ${name}`);
    return dataset;
  }
}

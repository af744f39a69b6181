import { join } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { writeFile } from '../base/writer';
import type { Data, Engine, Step } from '../engines/engine';
import { shellWord, type Host } from '../host/host';
import { INTERNAL, type Source } from '../table/layout';
import type { Table } from '../inputs/table';
import { isUrl } from '../hadoop/protocol';
import { rowChunks } from './output-lines';
import { fetchParts } from './remote-output';
import { dealTickets } from './descriptors';
import type { Workspace } from './workspace';

/** Datasets as one step reads them. */
export interface Placed extends Pick<Step, 'inputs' | 'sideFiles'> {
  sources: Source[];
}

/** Its inputs are named from `folder`. */
type Ticketed = Placed & { folder: string };

interface Dataset {
  table: Table;
  ticketed?: Ticketed[];
  /** For a step's output: where the engine has it, and this machine's copies. */
  output?: Data;
  fetched?: Promise<string[]>;
  /** One local file with all its rows. */
  file?: string;
  /** That file sends the tasks that get it to URLs. */
  namesUrls?: boolean;
}

/** Tidy rows without a header, as steps write them. */
export function internalTable(
  name: string,
  { path, bytes }: Data,
  columns: string[],
  fingerprint: string,
): Table {
  const source: Source = {
    ...INTERNAL,
    skip: 0,
    columns,
    header: false,
    width: columns.length,
    table: name,
    label: name,
    path,
  };
  return { name, fingerprint, files: [{ source, bytes, sample: [], rows: 0 }] };
}

/** All that a job's steps can read, by name: the user's tables and the steps' own outputs. */
export class Datasets {
  private readonly known = new Map<string, Dataset>();
  /** Where the engine has each local file. */
  private readonly uploaded = new Map<string, string>();

  private readonly host: Host;

  constructor(
    private readonly engine: Engine,
    private readonly workspace: Workspace,
    private readonly folder: string,
  ) {
    this.host = workspace.host;
  }

  addTable(table: Table, file?: string, namesUrls?: boolean): void {
    this.known.set(table.name, { table, file, namesUrls });
  }

  addOutput(table: Table, output: Data): void {
    this.known.set(table.name, { table, output });
    this.uploaded.set(output.path, output.path);
  }

  has(name: string): boolean {
    return this.known.has(name);
  }

  table(name: string): Table {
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
    const tables = names.map((name) => this.table(name));
    const fed = tables.flatMap(({ files }) => files.filter(({ stretches }) => !stretches));
    const ticketed = [];
    for (const table of tables) ticketed.push(...(await this.ticketsOf(table, mappers)));

    const local = [
      ...fed.filter(({ inPlace }) => !inPlace).map(({ source }) => source.path),
      ...ticketed.map(({ folder }) => folder),
    ];
    const due = local.filter((path) => !this.uploaded.has(path));
    if (due.length > 0)
      (await this.engine.upload(due)).forEach((path, i) => this.uploaded.set(due[i], path));
    const there = (path: string): string => this.uploaded.get(path) ?? path;
    return {
      sources: [
        ...fed.map(({ source }) => ({ ...source, path: there(source.path) })),
        ...ticketed.flatMap(({ folder, sources }) =>
          sources.map((source) => ({ ...source, path: there(folder) })),
        ),
      ],
      inputs: [
        ...fed.map(({ source, bytes }) => ({ path: there(source.path), bytes })),
        ...ticketed.flatMap(({ folder, inputs }) =>
          inputs.map(({ path, bytes }) => ({ path: `${there(folder)}/${path}`, bytes })),
        ),
      ],
      sideFiles: new Map(ticketed.flatMap(({ sideFiles }) => [...sideFiles])),
    };
  }

  /** Writes, once, the tickets for those of a table's files that tasks read themselves. */
  private async ticketsOf({ name, files: all }: Table, mappers?: number): Promise<Ticketed[]> {
    const dataset = this.get(name);
    const files = all.filter(({ stretches }) => stretches);
    if (dataset.ticketed || files.length === 0) return dataset.ticketed ?? [];

    const local = files.filter(({ inPlace }) => !inPlace).map(({ source }) => source.path);
    const exposed = local.length > 0 ? await this.engine.expose(local) : [];
    const locations = new Map(local.map((path, i) => [path, exposed?.[i] ?? `${name}-${i}.data`]));
    const folder = join(this.folder, `${name}.tickets`);
    if (!this.host.dryRun) this.host.remove(folder);
    this.host.mkdir(folder);
    const inputs = dealTickets(files, mappers).map(({ lines, bytes }, task) => {
      this.host.write(join(folder, `task-${task}`), lines);
      return { path: `task-${task}`, bytes };
    });
    const sources = files.map(({ source }) => ({
      ...source,
      data: locations.get(source.path) ?? source.path,
    }));
    const sideFiles = new Map(exposed ? [] : [...locations].map(([path, side]) => [side, path]));
    return (dataset.ticketed = [{ folder, sources, inputs, sideFiles }]);
  }

  /** Local files that together hold a dataset's rows, and the notes among them. */
  async parts(name: string): Promise<string[]> {
    const dataset = this.get(name);
    if (dataset.output) return (dataset.fetched ??= this.fetch(dataset.output));
    if (dataset.file) return [dataset.file];
    throw new BloomstreamError(
      `the table ${name} cannot be a side file; pass it through a step first`,
    );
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
    if (this.host.dryRun)
      this.host.print(
        `sed '/^\\\\#audit/d' ${parts.map(shellWord).join(' ')} > ${shellWord(file)}`,
      );
    else {
      writeFile(file, (writer) => {
        for (const chunk of rowChunks(parts)) writer.bytes(chunk);
      });
    }
    return (dataset.file = file);
  }

  private fetch(output: Data): Promise<string[]> {
    return isUrl(output.path) && !this.host.dryRun
      ? fetchParts(output.path, this.folder, this.workspace)
      : this.engine.fetch(output);
  }

  private get(name: string): Dataset {
    const dataset = this.known.get(name);
    if (!dataset) throw new BloomstreamError(`the job has no dataset named ${name}`);
    return dataset;
  }
}

import { join } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { isRemote } from '../base/paths';
import { writeFile } from '../base/writer';
import type { Data, Engine } from '../engines/engine';
import { shellWord, type Host } from '../engines/host';
import { TIDY, type Source } from '../tables/layout';
import { rowChunks } from './output-lines';
import type { Table, TableFile } from './table';

interface Dataset {
  table: Table;
  /** For a step's output: where the engine has it, and this machine's copies. */
  output?: Data;
  fetched?: Promise<string[]>;
  /** One local file with all its rows. */
  file?: string;
}

/** Tidy rows without a header, as steps write them. */
export function tidyTable(
  name: string,
  { path, bytes }: Data,
  columns: string[],
  fingerprint: string,
): Table {
  const source: Source = {
    ...TIDY,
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

  constructor(
    private readonly engine: Engine,
    private readonly host: Host,
    private readonly folder: string,
  ) {}

  addTable(table: Table, file?: string): void {
    this.known.set(table.name, { table, file });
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

  /** The files of these datasets, each with the path at which the engine reads it. */
  async onEngine(names: string[]): Promise<TableFile[]> {
    const files = names.flatMap((name) => this.table(name).files);
    const isDue = (path: string): boolean => !isRemote(path) && !this.uploaded.has(path);
    const due = files.map(({ source }) => source.path).filter(isDue);
    if (due.length > 0)
      (await this.engine.upload(due)).forEach((path, i) => this.uploaded.set(due[i], path));
    return files.map((file) => ({
      ...file,
      source: { ...file.source, path: this.uploaded.get(file.source.path) ?? file.source.path },
    }));
  }

  /** Local files that together hold a dataset's rows, and the notes among them. */
  async parts(name: string): Promise<string[]> {
    const dataset = this.get(name);
    if (dataset.output) return (dataset.fetched ??= this.engine.fetch(dataset.output));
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

  private get(name: string): Dataset {
    const dataset = this.known.get(name);
    if (!dataset) throw new BloomstreamError(`the job has no dataset named ${name}`);
    return dataset;
  }
}

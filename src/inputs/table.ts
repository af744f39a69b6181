/** Gets a user's table ready for mappers: learns each file's form, and stages those that need it. */
import { join, resolve } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { fingerprint } from '../base/fingerprint';
import { status, warn } from '../base/talk';
import { sum } from '../base/units';
import { inParallel } from '../engines/process';
import { bytesOf } from '../engines/splits';
import { printStaging } from '../steps/dry-run';
import type { Workspace } from '../steps/workspace';
import type { Ticket } from '../streaming/tickets';
import { findFiles, type Found } from './find';
import { prepareParquet } from './parquet/prepare';
import { UTF8 } from './reading/encoding';
import { inspectFile, type TextFile } from './reading/inspect';
import { TIDY, type Source } from './rows/layout';
import { endsInTotal, hasQuote, stageFile, type Recipe } from './stage';

const EXTENSIONS = { gzip: '.gz', bzip2: '.bz2' };

export interface TableFile {
  source: Source;
  /** The engine reads the source's path where it lies; any other is a file of this machine. */
  inPlace?: boolean;
  bytes: number;
  /** Set where tasks read the file themselves: the parts that can be read apart, and the work in each. */
  stretches?: (Omit<Ticket, 'id'> & { bytes: number })[];
  /** Its first rows, and an estimate of how many it has. */
  sample: string[][];
  rows: number;
  /** Takes the place of `sample` where reading rows costs more than reading the head. */
  sampleColumns?: (places: number[]) => Promise<string[][]>;
}

export interface Table {
  name: string;
  files: TableFile[];
  fingerprint: string;
}

export function tableBytes({ files }: Table): number {
  return sum(files.map(({ bytes }) => bytes));
}

export function tableRows({ files }: Table): number {
  return sum(files.map(({ rows }) => rows));
}

export type Naming = Pick<Source, 'table' | 'label' | 'path' | 'id'>;

function needsTidying(
  file: Found,
  { layout, multiline, compression, encoding }: TextFile,
  told?: boolean,
): boolean {
  // Only the task with a file's first line knows where it is, and a split may fall among the next.
  if (layout.skip > 1) return true;
  if (!layout.quoted) return false;
  // A file on HDFS is not fetched just to be searched. If it has a line break in quotes, a task says so.
  if (file.here === undefined) return multiline || told === true;
  return compression !== undefined || encoding !== UTF8 || hasQuote(file.path);
}

async function prepareText(
  file: Found,
  text: TextFile,
  naming: Naming,
  workspace: Workspace,
  stays: boolean,
): Promise<TableFile> {
  const { host, options } = workspace;
  const { layout, compression, encoding, rows: sample } = text;
  const remote = file.here === undefined;
  const fetched = remote && !stays;
  const tidy = needsTidying(file, text, options.tables.multiline || fetched) ? layout : undefined;
  // Hadoop unpacks by a file's name, and only a local copy can be cut into splits.
  const extension = /\.(?:gz|bz2)$/.exec(file.path)?.[0];
  const readable = remote
    ? !fetched && extension === (compression && EXTENSIONS[compression])
    : !compression;

  let { bytes } = file;
  let source: Source = { ...layout, ...naming };
  const asItIs = readable && !tidy && encoding === UTF8;
  const inPlace = asItIs && remote;
  if (asItIs) {
    if (inPlace) source.path = file.path;
    else host.link(file.path, source.path);
  } else {
    const recipe: Recipe = { compression, encoding, tidy };
    if (host.dryRun) printStaging(workspace, 'table', file.path, source.path, recipe);
    else {
      status(`reading ${file.label}`);
      await stageFile(
        workspace.files.of(file.path).open(file.path),
        recipe,
        source.path,
        file.label,
        host.signal,
      );
      bytes = bytesOf(source.path);
    }
    const { delimiter, quoted, escaped } = layout;
    if (tidy) source = { ...source, ...TIDY, skip: 0, original: { delimiter, quoted, escaped } };
  }
  if (!host.dryRun && !inPlace && endsInTotal(source.path)) {
    warn(
      `${file.label} ends with what looks like a row of totals, and it counts as a row; remove it if it is none`,
    );
  }
  return {
    source,
    inPlace,
    bytes,
    sample,
    rows: sample.length === 0 ? 0 : Math.max(sample.length, Math.round(bytes / text.rowBytes)),
  };
}

/** The parts of an earlier job have a header only in the first, if at all. */
function shareColumns(files: TableFile[]): void {
  const named = files.find(({ source }) => source.header)?.source;
  for (const { source } of files) {
    if (named && !source.header && source.width === named.width) source.columns = named.columns;
  }
}

export interface TableRequest {
  /** Its name in the job's script. */
  name: string;
  paths: string[];
  /** Columns that its header may have. */
  names: string[];
  mayBeEmpty?: boolean;
  /** It will be read here, whatever the engine. */
  onClient?: boolean;
  /** Files on HDFS that another table of the step reads. A task knows its table by its path. */
  taken?: Set<string>;
}

export async function prepareTable(request: TableRequest, workspace: Workspace): Promise<Table> {
  const { host, options } = workspace;
  const { name, paths, names, taken = new Set<string>() } = request;
  const found: Found[] = [];
  for (const path of paths) found.push(...(await findFiles(path, workspace)));
  const filled = found
    .filter(({ bytes }) => bytes > 0)
    .map((file) => ({ file, id: workspace.nextId() }));
  const folder = host.mkdir(join(workspace.folder, 'inputs'));

  const prepared = await inParallel(
    filled,
    host.dryRun ? 1 : 4,
    host.signal,
    async ({ file, id }) => {
      const stays = !request.onClient && options.engine !== 'local' && !taken.has(file.path);
      taken.add(file.path);
      const naming = { table: name, label: file.label, path: join(folder, `input-${id}`), id };
      const text = await inspectFile(
        () => workspace.files.of(file.path).open(file.path),
        file.label,
        {
          ...options.tables,
          ...file.known,
          names,
        },
      );
      if (text === 'parquet')
        return prepareParquet(
          stays ? file : { ...file, here: resolve(await workspace.fetch(file.path)) },
          naming,
          workspace,
        );
      text.remarks.forEach(warn);
      return prepareText(file, text, naming, workspace, stays);
    },
  );
  const files = prepared.filter(({ source }) => source.width > 0);
  shareColumns(files);

  const table = { name, files, fingerprint: '' };
  if (tableRows(table) === 0 && !request.mayBeEmpty) {
    const labels = paths.map((path) => (path === '-' ? 'stdin' : path)).join(', ');
    throw new BloomstreamError(
      `${labels} is empty: it has ${files.length > 0 ? 'a header and ' : ''}no rows`,
    );
  }
  const forms = files.map(({ source, sample }) => [source, sample]);
  return {
    ...table,
    fingerprint: fingerprint(
      found.map(({ label, stamp }) => [label, stamp]),
      forms,
      options.tables,
    ),
  };
}

/** Gets a user's table ready for mappers: learns each file's form, and stages those that need it. */
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { MIB } from '../base/limits';
import { isRemote, packagePath } from '../base/paths';
import { status, warn } from '../base/talk';
import { sum } from '../base/units';
import { literal } from '../engines/hadoop/hdfs';
import { shellCommand } from '../engines/host';
import { inParallel } from '../engines/process';
import { bytesOf } from '../engines/splits';
import { inspectFile, type TextFile } from '../tables/inspect';
import { TIDY, type Source } from '../tables/layout';
import { UTF8 } from '../tables/sniff/encoding';
import { endsInTotal, hasQuote, stageFile, type Recipe } from '../tables/stage';
import { localCopy, locateFiles, opener, type Located } from './locate';
import { fingerprint, type Workspace } from './workspace';

/** A Parquet file gets a task for each core, and more where they would pass this size. */
const PARQUET_TASK_BYTES = 128 * MIB;
const EXTENSIONS = { gzip: '.gz', bzip2: '.bz2' };

export interface TableFile {
  /** Its `path` is on this machine or on HDFS. */
  source: Source;
  bytes: number;
  /** The files inside `path`, if that is a folder of which each is one task's input. */
  parts?: string[];
  /** The local Parquet file that tasks get beside their input. */
  sideFile?: string;
  /** Its first rows, and an estimate of how many it has. */
  sample: string[][];
  rows: number;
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

type Naming = Pick<Source, 'table' | 'label' | 'path' | 'id'>;

async function prepareParquet(
  file: Located,
  naming: Naming,
  workspace: Workspace,
): Promise<TableFile> {
  const { host, options } = workspace;
  const { ParquetFile } = await import('../tables/parquet/file');
  let sideFile = resolve(await localCopy(file.path, workspace));
  const parquet = await ParquetFile.open(sideFile, file.label);
  if (host.dryRun && isRemote(file.path)) {
    sideFile = `${naming.path}.parquet`;
    await (await workspace.hdfs()).download(literal(file.path), sideFile);
  }

  const groups = parquet.groupRows.length;
  const wanted =
    options.mappers ?? Math.max(availableParallelism(), Math.ceil(file.bytes / PARQUET_TASK_BYTES));
  const tasks = Math.min(groups, wanted);
  host.mkdir(naming.path);
  const parts = Array.from({ length: tasks }, (_, task) => {
    const [first, next] = [task, task + 1].map((edge) => Math.floor((edge * groups) / tasks));
    host.write(join(naming.path, `groups-${first}`), [`${first} ${next - 1}`]);
    return `groups-${first}`;
  });
  const source = {
    ...parquet.layout,
    ...naming,
    parquet: `table-${naming.id}.parquet`,
    decimal: options.tables.decimal,
  };
  return { source, bytes: file.bytes, parts, sideFile, sample: [], rows: sum(parquet.groupRows) };
}

function needsTidying(
  file: Located,
  { layout, multiline, compression, encoding }: TextFile,
  told?: boolean,
): boolean {
  // Only the task with a file's first line knows where it is, and a split may fall among the next.
  if (layout.skip > 1) return true;
  if (!layout.quoted) return false;
  // A file on HDFS is not fetched just to be searched. If it has a line break in quotes, a task says so.
  if (isRemote(file.path)) return multiline || told === true;
  return compression !== undefined || encoding !== UTF8 || hasQuote(file.path);
}

async function prepareText(
  file: Located,
  text: TextFile,
  naming: Naming,
  workspace: Workspace,
  stays: boolean,
): Promise<TableFile> {
  const { host, options } = workspace;
  const { layout, compression, encoding, rows: sample } = text;
  const remote = isRemote(file.path);
  const fetched = remote && !stays;
  const tidy = needsTidying(file, text, options.tables.multiline || fetched) ? layout : undefined;
  // Hadoop unpacks by a file's name, and only a local copy can be cut into splits.
  const extension = /\.(?:gz|bz2)$/.exec(file.path)?.[0];
  const readable = remote
    ? !fetched && extension === (compression && EXTENSIONS[compression])
    : !compression;

  let { bytes } = file;
  let source: Source = { ...layout, ...naming };
  if (readable && !tidy && encoding === UTF8) {
    if (remote) source.path = file.path;
    else host.link(file.path, source.path);
  } else {
    const recipe: Recipe = { compression, encoding, tidy };
    if (host.dryRun) {
      const args = [
        'stage',
        'table',
        remote ? file.path : resolve(file.path),
        source.path,
        JSON.stringify(recipe),
        `--engine=${options.engine}`,
      ];
      host.print(
        shellCommand({ program: process.execPath, args: [packagePath('dist', 'cli.js'), ...args] }),
      );
    } else {
      status(`reading ${file.label}`);
      await stageFile(
        (await opener(file, workspace))(),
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
  if (!host.dryRun && !isRemote(source.path) && endsInTotal(source.path)) {
    warn(
      `${file.label} ends with what looks like a row of totals, and it counts as a row; remove it if it is none`,
    );
  }
  return {
    source,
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
  const located: Located[] = [];
  for (const path of paths) located.push(...(await locateFiles(path, workspace)));
  const filled = located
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
      const found = await inspectFile(await opener(file, workspace), file.label, {
        ...options.tables,
        ...file.known,
        names,
      });
      if (found === 'parquet') return prepareParquet(file, naming, workspace);
      found.remarks.forEach(warn);
      return prepareText(file, found, naming, workspace, stays);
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
  const forms = files.map(({ source, sample, parts }) => [source, sample, parts]);
  return {
    ...table,
    fingerprint: fingerprint(
      located.map(({ label, stamp }) => [label, stamp]),
      forms,
      options.tables,
    ),
  };
}

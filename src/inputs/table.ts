/** Settles one reading for a user's table, and gets its files ready for mappers. */
import { join } from 'node:path';
import { ensure } from '../base/errors';
import { fingerprint } from '../base/fingerprint';
import { MIB } from '../base/limits';
import { logInfo, warn } from '../base/log';
import { plural, sum } from '../base/units';
import { ticketTasks } from '../steps/descriptors';
import type { Workspace } from '../steps/workspace';
import type { Ticket } from '../streaming/descriptors';
import { findFiles, type Found } from './find';
import { isParquet } from '../compression/kinds';
import { contentsOf, glance, packedFile, type Content } from '../compression/archives';
import { closeArchives, unpack } from '../compression/unpack';
import { prepareParquet } from './parquet';
import { headBytesWanted, type InferOptions } from './infer';
import { delimiterName } from './infer/dialect';
import { UTF8 } from './infer/encoding';
import { followingOptions, likeFirst } from './infer/follow';
import { decodeHead, encodingOf, readHeadOf, takeHead, type TextFormat } from './infer/inspect';
import { formatLine, type ChosenColumn } from './summary';
import type { Source } from '../table/layout';
import { prepareText } from './text';
import { uniteColumns } from './unite';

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

/** How a table is read, and what of that is not certain. */
export interface TableFormat {
  label: string;
  /** Its first file with a header, or else its first; none if it is empty. */
  source?: Source;
  encoding: string;
  roles: ChosenColumn[];
  warnings: string[];
}

export function tableBytes({ files }: Table): number {
  return sum(files.map(({ bytes }) => bytes));
}

export function tableRows({ files }: Table): number {
  return sum(files.map(({ rows }) => rows));
}

export type Naming = Pick<Source, 'table' | 'label' | 'path' | 'id'>;

export interface TableRequest extends Pick<InferOptions, 'names' | 'keepsKeys' | 'mayBeList'> {
  /** Its name in the job's script. */
  name: string;
  paths: string[];
  mayBeEmpty?: boolean;
  /** It will be read here, whatever the engine. */
  onClient?: boolean;
  /** Each file is to have tasks of its own, however small it is. */
  apart?: boolean;
  /** A cluster's files that another table of the step reads. A task knows its table by its path. */
  taken?: Set<string>;
  /** Chooses the columns that will be used, and adds to the doubts. */
  roles?: (source: Source, warnings: string[]) => ChosenColumn[];
}

/** With more files than this, those that are small share tasks. */
const FEW_FILES = 4;
const CACHED_HEADS = 1024;
const SHOWN_WARNINGS = 5;

/** The tables in the files at these paths. Those that the engine cannot reach are fetched. */
async function findContents(
  { paths, onClient }: TableRequest,
  workspace: Workspace,
): Promise<Content[]> {
  const { files, options } = workspace;
  const contents: Content[] = [];
  for (const path of paths) {
    for (let file of (await findFiles(path, workspace)).filter(({ bytes }) => bytes > 0)) {
      if (onClient || options.engine === 'local') {
        const here = file.here ?? (await workspace.fetch(file.path));
        file = { ...file, path: here, here };
      }
      workspace.host.signal.throwIfAborted();
      for (const content of await contentsOf(file, files.of(file.path)))
        contents.push(contents.length < CACHED_HEADS ? content : { ...content, head: undefined });
    }
  }
  return contents;
}

/** Settles a text file's reading, by that of the table's first if it can. */
async function readText(
  file: Required<Pick<Content, 'head'>> & Content,
  first: TextFormat | undefined,
  given: InferOptions,
  { files }: Workspace,
): Promise<TextFormat> {
  let options = { ...given, ...file.known };
  if (first && !file.known) {
    const encoding = encodingOf(file.head, file.label, options, first.encoding);
    const text = await decodeHead(file.head, encoding);
    const layout = likeFirst(text, first, options.names);
    const top = layout?.skip ? first.top : '';
    if (layout)
      return {
        ...first,
        layout,
        encoding,
        top,
        warnings: [],
        rows: /\S/.test(text.slice(top.length)) ? (first.rows.length > 0 ? first.rows : [[]]) : [],
      };
    options = followingOptions(text, first, options);
  }
  const head = file.head.whole
    ? file.head
    : await takeHead(unpack(packedFile(file, files.of(file.path)), file.layers), headBytesWanted);
  const reading = await readHeadOf(head, file.label, options, first?.encoding);
  if (first && reading.layout.width > 0 && reading.layout.delimiter !== first.layout.delimiter) {
    const names = [reading, first].map(({ layout }) =>
      layout.width === 1 ? 'a list' : `${delimiterName(layout.delimiter)}-separated`,
    );
    reading.warnings.push(
      `${file.label} is read as ${names[0]}, and the table's first file as ${names[1]}; --delimiter or --lines makes them one`,
    );
  }
  return reading;
}

/** Settles how a table is read, without a word, and gets its files ready. */
export async function readTable(
  request: TableRequest,
  workspace: Workspace,
): Promise<Table & { reading: TableFormat }> {
  const { host, options } = workspace;
  const { name, paths, names, keepsKeys, mayBeList, taken = new Set<string>() } = request;
  const contents = await findContents(request, workspace);
  const folder = host.mkdir(join(workspace.folder, 'inputs'));
  const total = sum(contents.map(({ unpacked }) => unpacked));
  const goal = total / ticketTasks(total, options.mappers);
  const prepared: (TableFile & Pick<Found, 'folders'>)[] = [];
  const warnings: string[] = [];
  let first: TextFormat | undefined;
  for (const content of contents) {
    const file = {
      ...content,
      head: content.head ?? (await glance(content, workspace.files.of(content.path))),
    };
    host.signal.throwIfAborted();
    const id = workspace.nextId();
    const naming = { table: name, label: file.label, path: join(folder, `input-${id}`), id };
    if (isParquet(file.head.bytes)) {
      ensure(
        file.layers.length === 0,
        `${file.label} is a Parquet file inside an archive; unpack it once`,
      );
      prepared.push({ ...(await prepareParquet(file, naming, workspace)), folders: file.folders });
      continue;
    }
    const reading = await readText(
      file,
      first,
      { ...options.tables, names, keepsKeys, mayBeList },
      workspace,
    );
    if (reading.layout.width > 0) first ??= reading;
    warnings.push(...reading.warnings);
    const isSmall =
      !request.apart && contents.length > FEW_FILES && file.unpacked < Math.max(goal / 2, MIB);
    const needsTicket = isSmall || (file.here === undefined && taken.has(file.path));
    taken.add(file.path);
    prepared.push({
      ...(await prepareText(file, reading, naming, { goal, needsTicket }, workspace)),
      folders: file.folders,
    });
  }
  await closeArchives();

  const files = prepared.filter(({ source }) => source.width > 0);
  warnings.push(...uniteColumns(files));
  const label = paths.map((path) => (path === '-' ? 'stdin' : path)).join(', ');
  const hasRows = files.some(({ rows }) => rows > 0);
  ensure(
    hasRows || request.mayBeEmpty === true,
    `${label} is empty: it has ${files.some(({ source }) => source.header) ? 'a header and ' : ''}no rows`,
  );
  const source = (files.find((file) => file.source.header) ?? files.at(0))?.source;
  const roles = (source && request.roles?.(source, warnings)) ?? [];
  const mark = fingerprint(
    contents.map((file) => [file.label, file.stamp]),
    files.map((file) => file.source),
    files[0]?.sample,
    options.tables,
  );
  return {
    name,
    files,
    fingerprint: mark,
    reading: { label, source, encoding: first?.encoding ?? UTF8, roles, warnings },
  };
}

/** Gets a table ready, and says how it is read. */
export async function prepareTable(request: TableRequest, workspace: Workspace): Promise<Table> {
  const { reading, ...table } = await readTable(request, workspace);
  const { label, source, encoding, roles, warnings } = reading;
  if (source) logInfo(formatLine(label, source, encoding, roles));
  warnings.slice(0, SHOWN_WARNINGS).forEach(warn);
  if (warnings.length > SHOWN_WARNINGS)
    warn(
      `\`bloomstream describe\` lists ${plural(warnings.length - SHOWN_WARNINGS, 'more doubt')}`,
    );
  return table;
}

/** Opens a user's table: infers one format for its files, and gives them one list of columns. */
import type { SchemaTree } from 'hyparquet';
import { LF } from '../base/ascii';
import { ensure } from '../base/errors';
import { logInfo, warn } from '../base/log';
import { readRange, type AsyncReadAt } from '../base/read';
import { quote } from '../base/text';
import { plural, sum } from '../base/units';
import type { Form } from '../files/forms';
import { isParquet } from '../compression/kinds';
import { unpack } from '../compression/unpack';
import type { SizedSplit } from '../files/splits';
import { checkWidth, describeColumns, findColumn, isPosition } from '../table/columns';
import { fieldInFile, type Layout, type Source } from '../table/layout';
import type { ParquetField } from '../table/reader';
import { endsInTotal, TAIL_BYTES, totalRemark } from '../table/text-chunks';
import { takeHead, type HeadGoal } from './head';
import { headBytesWanted } from './infer';
import { delimiterName } from './infer/delimiters';
import { UTF8 } from './infer/encoding';
import type { InferOptions, TableOptions } from './infer/flags';
import { followingOptions, likeFirst } from './infer/follow';
import { decodeHead, encodingOf, inferFormat, type TextFormat } from './infer/inspect';
import { verbatimFormat, type Verbatim } from './verbatim';
import { labelOf, openInput, type InputContext, type InputFile, type OpenOptions } from './open';
import { refuseMixture } from './refusals';
import { formatLine, type ChosenColumn } from './summary';
import { uniteColumns } from './unite';

export interface TableFile {
  source: Source;
  /** Its own form, before its columns were matched with those of the table's other files. */
  layout: Layout;
  /** Its size as text. */
  bytes: number;
  /** Set where tasks read the file themselves: the parts that can be read apart, and the work in each. */
  splits?: SizedSplit[];
  /** An estimate of its number of rows. */
  rows: number;
  /** These fields of its first rows. */
  sample(fields: ParquetField[]): string[][] | Promise<string[][]>;
  /** The types of a Parquet file's columns. */
  trees?: SchemaTree[];
  textVotes?: number[];
  /** Absent for a step's output. */
  input?: Omit<InputFile, 'head'>;
  format?: TextFormat;
}

export interface Table {
  name: string;
  files: TableFile[];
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

export interface TableRequest
  extends Pick<InferOptions, 'keepsKeys' | 'mayBeList'>, Omit<OpenOptions, 'streamAfter'> {
  /** Its name in the job's script; `input` by default. */
  name?: string;
  paths: string[];
  /** Columns that the header may have. */
  names?: string[];
  /** Columns that flags name. JSON Lines may have one only in later lines. */
  wanted?: string[];
  mayBeEmpty?: boolean;
  /** It will be read once, in order, on this machine. A pipe is then read as it comes. */
  streams?: boolean;
  /** Text is not cut into fields, whatever it looks like. */
  verbatim?: Verbatim;
  /** The form of a verbatim file whose name tells none. */
  assumedForm?: Form;
  /** Chooses the columns that will be used, and adds to the warnings. */
  roles?: (source: Source, warnings: string[], table: Table) => ChosenColumn[];
}

const SHOWN_WARNINGS = 5;
/** A job that needs only a few columns of JSON knows of so many. */
const KNOWN_JSON_COLUMNS = 1000;
/** However well a row is compressed, it is as much work as a short line of text. */
const LINE_BYTES = 16;

export function tableBytes({ files }: Table): number {
  return sum(files.map(({ bytes }) => bytes));
}

export function tableRows({ files }: Table): number {
  return sum(files.map(({ rows }) => rows));
}

/** These columns of a table's first rows. */
export async function sampleRows({ files }: Table, places: number[]): Promise<string[][]> {
  const file = files.find(({ rows }) => rows > 0);
  if (!file) return [];
  const { source } = file;
  const fieldOf = (place: number): ParquetField => ({
    place: Math.max(0, fieldInFile(source, place)),
    asText: source.types?.[place]?.holdsText,
  });
  return file.sample(places.map(fieldOf));
}

/** Each row group is a split. */
async function parquetFile(
  input: InputFile,
  table: string,
  { decimal }: TableOptions,
): Promise<TableFile> {
  const { label, path, bytes, layers, read } = input;
  ensure(layers.length === 0, `${label} is a Parquet file inside an archive; unpack it once`);
  const { readFooter } = await import('../parquet/read/footer');
  const { file, layout, textVotes, sample } = await readFooter(bytes, read, label);
  checkWidth(label, layout.width);
  const rows = sum(file.groupRows);
  const rowBytes = Math.max(bytes / (rows || 1), LINE_BYTES);
  return {
    source: { ...layout, table, label, path, parquet: { bytes }, decimal },
    splits: file.groupRows.map((n, start) => ({ start, end: start + 1, bytes: n * rowBytes })),
    trees: file.columns,
    ...{ layout, textVotes, bytes, rows, sample },
  };
}

/** Infers a text file's format, by that of the table's first if it can. */
async function inferFile(
  file: InputFile,
  first: TextFormat | undefined,
  given: InferOptions,
): Promise<TextFormat> {
  let options: InferOptions = {
    ...given,
    ...file.declared,
    isNamedCsv: /\.csv(?:\.\w+)?$/i.test(file.label),
  };
  if (first && !file.declared) {
    const encoding = encodingOf(file.head, file.label, options, first.encoding);
    const text = await decodeHead(file.head, encoding);
    const layout = likeFirst(text, first, options.names);
    if (layout) {
      const top = layout.skip ? first.top : '';
      // The first file's sample serves for this one too.
      const sample = first.rows.length > 0 ? first.rows : [[]];
      const rows = /\S/.test(text.slice(top.length)) ? sample : [];
      return { ...first, layout, encoding, top, warnings: [], rows };
    }
    options = followingOptions(text, first, options);
  }
  let { head } = file;
  if (!head.whole && !file.stream)
    head = await takeHead(unpack(file, file.layers), headBytesWanted);
  const format = await inferFormat(head, file.label, options, first?.encoding);
  if (
    first &&
    format.layout.width > 0 &&
    !format.json &&
    !first.json &&
    format.layout.delimiter !== first.layout.delimiter
  ) {
    const names = [format, first].map(({ layout }) =>
      layout.width === 1 ? 'a list' : `${delimiterName(layout.delimiter)}-separated`,
    );
    format.warnings.push(
      `${file.label} is read as ${names[0]}, and the table's first file as ${names[1]}; --delimiter or --lines makes them one`,
    );
  }
  return format;
}

function textFile(
  { label, path, layers, unpacked: bytes }: InputFile,
  table: string,
  format: TextFormat,
  { decimal }: TableOptions,
): TableFile {
  const { layout, encoding, rows, rowBytes } = format;
  const packing = layers.length > 0 || encoding !== UTF8 ? { layers, encoding } : undefined;
  return {
    source: { ...layout, table, label, path, packing, decimal },
    rows: rows.length === 0 ? 0 : Math.max(1, Math.round(bytes / rowBytes)),
    sample: (fields) => rows.map((row) => fields.map(({ place }) => row[place] ?? '')),
    ...{ layout, bytes, format },
  };
}

/** Warns if a plain file ends in a row of totals. For a compressed file or a pipe, the task that reads it does so. */
export async function warnOfTotal({ source, bytes }: TableFile, read: AsyncReadAt): Promise<void> {
  if (source.packing || source.parquet || source.syntax === 'json' || source.width <= 1) return;
  if (endsInTotal(await readRange(read, Math.max(0, bytes - TAIL_BYTES), bytes)))
    warn(totalRemark(source.label));
}

/** Takes a name on trust where a JSON file's first lines lack it, and returns a warning for each such. */
function trustNames(files: TableFile[], wanted: string[]): string[] {
  const file = files.find(needsSurvey);
  if (!file) return [];
  const { source, layout } = file;
  const late = wanted.filter((name) => !isPosition(name) && findColumn(source, name) < 0);
  if (late.length === 0) return [];
  const warnings = late.map(
    (name) =>
      `${source.label}: none of its first lines has the field ${quote(name)}; ${describeColumns(source)}`,
  );
  file.layout = { ...layout, columns: [...layout.columns, ...late] };
  uniteColumns(files, { most: KNOWN_JSON_COLUMNS, wanted });
  return warnings;
}

/** Whether the sample that gave a file its columns may have missed some. */
export function needsSurvey({ format }: TableFile): boolean {
  return format?.json?.isWhole === false;
}

/** Opens a table, and logs nothing of its format. */
export async function openTable(
  request: TableRequest,
  tables: TableOptions,
  context: InputContext,
): Promise<Table & { format: TableFormat }> {
  const { name = 'input', paths, names = [], keepsKeys, mayBeList, streams, verbatim } = request;
  const streamAfter: HeadGoal = (head) =>
    (verbatim ?? tables.lines) && head.bytes.includes(LF) ? 0 : headBytesWanted(head);
  const options = streams ? { ...request, onClient: true, streamAfter } : request;
  const files: TableFile[] = [];
  const warnings: string[] = [];
  let first: TextFormat | undefined;
  for (const path of paths) {
    const before = files.length;
    for await (const input of openInput(path, context, options)) {
      const { head, ...rest } = input;
      if (isParquet(head.bytes)) {
        files.push({ ...(await parquetFile(input, name, tables)), input: rest });
        continue;
      }
      const format = verbatim
        ? await verbatimFormat(input, tables, verbatim, request.assumedForm)
        : await inferFile(input, first, { ...tables, names, keepsKeys, mayBeList });
      warnings.push(...format.warnings);
      if (format.layout.width === 0) continue;
      first ??= format;
      files.push({ ...textFile(input, name, format, tables), input: rest });
      await warnOfTotal(files[files.length - 1], input.read);
    }
    refuseMixture(
      labelOf(path),
      files.slice(before).map(({ source }) => source),
    );
  }
  const { wanted = [] } = request;
  warnings.push(
    ...uniteColumns(files, { most: KNOWN_JSON_COLUMNS, wanted }),
    ...trustNames(files, wanted),
  );
  const label = paths.map(labelOf).join(', ');
  const source = (files.find((file) => file.source.header) ?? files.at(0))?.source;
  ensure(
    request.mayBeEmpty === true || files.some(({ rows }) => rows > 0),
    `${label} is empty: it has ${source?.header ? 'a header and ' : ''}no rows`,
  );
  const roles = (source && request.roles?.(source, warnings, { name, files })) ?? [];
  const encoding = first?.encoding ?? UTF8;
  return { name, files, format: { label, source, encoding, roles, warnings } };
}

/** Says how a table is read. */
export function logFormat({ label, source, encoding, roles, warnings }: TableFormat): void {
  if (source) logInfo(formatLine(label, source, encoding, roles));
  warnings.slice(0, SHOWN_WARNINGS).forEach(warn);
  const more = warnings.length - SHOWN_WARNINGS;
  if (more > 0) warn(`\`bloomstream describe\` lists ${plural(more, 'more doubt')}`);
}

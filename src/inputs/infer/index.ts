import { fail, located, UsageError } from '../../base/errors';
import { CHUNK_BUFFER_BYTES, lineTooLong } from '../../base/lines';
import { NULL, quote } from '../../base/text';
import { plural, range } from '../../base/units';
import { checkWidth } from '../../table/columns';
import { fieldValue, isBlank } from '../../table/fields';
import { JsonColumns } from '../../table/json-columns';
import { JsonRow } from '../../table/json-row';
import { BadRow, LINES, toChoice, type Layout } from '../../table/layout';
import { decimalMarkOf, looksNumeric } from '../../table/numbers';
import { refuseOtherText } from './content';
import { delimiterName } from './delimiters';
import { inferDialect, isComment, type ParsedSample, type SampleRecord } from './dialect';
import type { Head } from './encoding';
import type { InferOptions } from './flags';
import { findHeader, type Heading } from './header';

const HEAD_BYTES = 256 * 1024;
const SAMPLE_LINES = 1000;
const SAMPLE_CELLS = 100_000;
/** `HASH  path`, as `sha256sum` and its kin print it. */
export const CHECKSUM_LINE = /^\\?[\da-f]{32,128} [ *]?\S/i;

export interface Inference {
  layout: Layout;
  /** The rows of the sample. */
  rows: string[][];
  /** The bytes of the file that each of them stands for. */
  rowBytes: number;
  /** Whether one of them spans lines. */
  multiline: boolean;
  /** The text above the first row, without its last line end. */
  top: string;
  /** The header as it is written. */
  headerText?: string;
  /** For verbatim text: what is known of how its rows are written. */
  writing?: Record<string, string | boolean | undefined>;
  /** For JSON Lines: what its lines hold, and whether all of them have been seen. */
  json?: { found: JsonColumns; isWhole: boolean };
  /** What was assumed, where the user should know of it. Each names the flag that overrides it. */
  warnings: string[];
}

/** How long a head should be for a useful sample: 0 once it has a few lines, or all there is. */
export function headBytesWanted({ bytes, whole }: Head): number {
  if (whole || bytes.length >= CHUNK_BUFFER_BYTES) return 0;
  if (bytes.length < HEAD_BYTES) return HEAD_BYTES;
  return /(?:[\r\n][^\r\n]+){4}/.test(bytes.toString('latin1')) ? 0 : CHUNK_BUFFER_BYTES;
}

function sampleLines(text: string, whole: boolean): string[] {
  const lines = text.split(/\r\n?|\n/, SAMPLE_LINES + 1);
  if (lines.length === 1 && !whole) throw lineTooLong();
  return whole && lines.length <= SAMPLE_LINES ? lines : lines.slice(0, -1);
}

/** Names, and the fields of a full row. A separator at the end of each line adds no column. */
function columnsOf(
  header: SampleRecord,
  rows: SampleRecord[],
  sample: ParsedSample,
): [string[], number] {
  const columns = header.fields.map((field) => (fieldValue(field, sample.dialect) ?? field).trim());
  const isUnused = (place: number): boolean =>
    !columns[place] && rows.every(({ fields }) => isBlank(fields[place] ?? ''));
  while (columns.length > 1 && isUnused(columns.length - 1)) columns.pop();
  const most = Math.max(header.fields.length, columns.length + 1);
  const trailing =
    sample.width > columns.length && sample.width <= most && isUnused(sample.width - 1);
  return [columns, trailing ? sample.width : columns.length];
}

/** As in `id, name, year`. */
function isSpaced(line = '', delimiter: string): boolean {
  const [, ...later] = line.replace(/"[^"]*"/g, '""').split(delimiter);
  if (delimiter === '\t' || !later.some((field) => /^ \S/.test(field))) return false;
  return later.every((field) => /^ |^$/.test(field));
}

function* headerWarnings(
  records: SampleRecord[],
  firstRow: number,
  { header, unsure }: Heading,
  { byNameOnly }: InferOptions,
): Generator<string> {
  const passed = firstRow - (header ? 1 : 0);
  const opening = quote((header ?? records[firstRow])?.fields[0] ?? '');
  if (passed > 0)
    yield `passed over ${plural(passed, 'title or comment row')} above the table; pass --no-header to keep them`;
  if (unsure && (records.length > 1 || (records[0].fields.length > 1 && !byNameOnly)))
    yield `took the first line (${opening}) as ${header ? 'the header' : 'a row'}; pass --header or --no-header to settle it`;
}

/** A list can pass for a table, and a table with an unusual delimiter for a list. */
function* delimiterWarnings(
  rows: SampleRecord[],
  { delimiter, width, header }: Layout,
  { mayBeList }: InferOptions,
): Generator<string> {
  if (width > 1) {
    const lacking = rows.filter(({ fields }) => fields.length === 1).length;
    const isText = mayBeList && !rows.every(({ fields }) => looksNumeric(fields[1] ?? ''));
    const isOpen = !header && /[,;|]/.test(delimiter) && (isText || lacking > rows.length / 10);
    if (isOpen) yield `cut its lines at "${delimiter}"; if each line is one key, pass --lines`;
    return;
  }
  const lines = rows.map(({ fields }) => fields[0].trim());
  const mostly = (pattern: RegExp): boolean =>
    lines.length > 0 && lines.filter((line) => pattern.test(line)).length > 0.7 * lines.length;
  const cut = [
    mostly(/^[^:\s]+:(?!\/\/)[^:]+$/) && ':',
    (mostly(/^[\d.:]+\s+\S|\S\s+[\d.]+$/) || mostly(CHECKSUM_LINE)) && 'space',
    ...[...',;|'].map((mark) => mostly(new RegExp(`[${mark}]`)) && delimiterName(mark)),
  ].find(Boolean);
  if (cut)
    yield `took each whole line as one key; if lines have fields, pass --delimiter ${cut}, and if not, --lines`;
}

function* commentWarnings(rows: SampleRecord[]): Generator<string> {
  const marks = rows.map(({ fields }) => /^(?:#|!|\/\/|;)(?=\s|$)/.exec(fields[0])?.[0]);
  const first = marks.findIndex(Boolean);
  if (first >= 0)
    yield `took line ${rows[first].line} as a row; if lines that open with "${marks[first]}" are comments, pass --comment '${marks[first]}'`;
}

/** The format of a file in which no line is special. */
export function uniform(
  layout: Pick<Layout, 'syntax' | 'columns' | 'comment'>,
  rows: string[][],
  lines: string[],
): Inference {
  const { columns } = layout;
  const width = layout.syntax === 'lines' ? 1 : columns.length;
  return {
    layout: { ...LINES, header: columns.length > 0, width, ...layout },
    rows,
    rowBytes: Buffer.byteLength(lines.join('\n')) / Math.max(rows.length, 1),
    multiline: false,
    top: '',
    warnings: [],
  };
}

function withoutComments(lines: string[], comment?: string): string[] {
  return lines.filter((line) => comment === undefined || !line.startsWith(comment));
}

function inferLines(lines: string[], options: InferOptions): Inference {
  const { comment } = options;
  const others = ['delimiter', 'header', 'quotes', 'backslash', 'escaped', 'encoding'] as const;
  const other = others.find((flag) => options[flag]);
  if (other)
    throw new UsageError(`--lines takes each line as it is, so it does not go with --${other}`);
  const rows = withoutComments(lines, comment).flatMap((key) => (key === '' ? [] : [[key]]));
  // Rows may follow a long comment.
  if (rows.length === 0 && lines.length === SAMPLE_LINES) rows.push(['']);
  return uniform({ syntax: 'lines', columns: [], comment }, rows, lines);
}

function inferJson(
  lines: string[],
  { delimiter, comment }: InferOptions,
  isWhole: boolean,
): Inference | undefined {
  const filled = withoutComments(lines, comment).filter((line) => !isBlank(line));
  if (delimiter !== undefined || !/^\s*\{/.test(filled[0] ?? '')) return undefined;
  const found = new JsonColumns();
  const objects = filled.filter((line) => found.add(line));
  if (objects.length <= filled.length / 2) return undefined;
  const { layout } = found;
  const reader = new JsonRow(range(layout.width).map(toChoice), layout.columns);
  const rowOf = (line: string): string[] => {
    try {
      return reader.parse(line).map((value) => value ?? NULL);
    } catch (error) {
      if (error instanceof BadRow) return [];
      throw error;
    }
  };
  const rows = objects.slice(0, Math.ceil(SAMPLE_CELLS / layout.width)).map(rowOf);
  return {
    ...uniform({ syntax: 'json', comment, ...layout }, rows, lines),
    rowBytes: Buffer.byteLength(lines.join('\n')) / objects.length,
    json: { found, isWhole },
  };
}

/** Infers a table's layout from the text at its start. */
export function inferLayout(
  text: string,
  whole: boolean,
  label: string,
  options: InferOptions,
): Inference {
  text = text.replace(/^\ufeff/, '');
  const lines = located(label, () => sampleLines(text, whole));
  const isWhole = whole && lines.length < SAMPLE_LINES;
  const special = options.lines ? inferLines(lines, options) : inferJson(lines, options, isWhole);
  if (special) return special;
  refuseOtherText(text, label);
  const sample = located(label, () => inferDialect(lines, options));
  const { records, dialect } = sample;
  if (records.length === 0 && (!whole || lines.length === SAMPLE_LINES))
    fail(`${label} has nothing in its first ${plural(lines.length, 'line')}; is it a table?`);
  checkWidth(label, sample.width);
  const { header, unsure } = findHeader(sample, options);
  const isBelowTitles = (record: SampleRecord): boolean =>
    !isComment(record) || record.fields.length >= sample.width;
  const firstRow = header
    ? records.indexOf(header) + 1
    : Math.max(0, records.findIndex(isBelowTitles));
  const rows = records.slice(firstRow);
  const bareWidth = records.length > 0 ? sample.width : 0;
  const [columns, width] = header ? columnsOf(header, rows, sample) : [[], bareWidth];
  const hasSpaces = ({ line }: SampleRecord): boolean =>
    isSpaced(lines[line - 1], dialect.delimiter);
  const maySpace = width > 1 && dialect.syntax === undefined && records.length > 1;
  const spaced = maySpace && records.slice(Math.max(0, firstRow - 1)).every(hasSpaces);
  const skip = records[firstRow - 1]?.lastLine ?? 0;
  const cellsAt = (place: number): string[] => rows.map(({ fields }) => fields[place] ?? '');
  const found = range(width).map((place) => decimalMarkOf(cellsAt(place)) ?? null);
  const marks = found.some(Boolean) ? found : undefined;
  const layout: Layout = { ...dialect, spaced, skip, columns, header: !!header, width, marks };
  if (width === 1 && !dialect.quoted && !dialect.escaped && options.quotes === undefined)
    layout.mayHaveQuotes = true;
  const lineEnds = skip === 0 ? [] : [...text.slice(0, HEAD_BYTES).matchAll(/\r\n?|\n/g)];
  const warnings = [
    ...headerWarnings(records, firstRow, { header, unsure }, options),
    ...(options.delimiter === undefined ? delimiterWarnings(rows, layout, options) : []),
    ...commentWarnings(rows),
  ];
  return {
    layout,
    rows: rows.map(({ fields }) => fields),
    rowBytes: Buffer.byteLength(lines.join('\n')) / Math.max(rows.length, 1),
    multiline: records.some(({ line, lastLine }) => line !== lastLine || line === 0),
    top: skip === 0 ? '' : text.slice(0, lineEnds[skip - 1]?.index),
    headerText: header && lines.slice(header.line - 1, header.lastLine).join('\n'),
    warnings: warnings.map((warning) => `${label}: ${warning}`),
  };
}

import { BloomstreamError, withPlace } from '../../base/errors';
import { CHUNK_BUFFER_BYTES, lineTooLong } from '../../base/lines';
import { quote } from '../../base/text';
import { plural } from '../../base/units';
import { fieldValue, isBlank } from '../rows/fields';
import type { Layout } from '../rows/layout';
import { decimalMarkOf } from '../rows/numbers';
import { refuseOtherText } from './content';
import { isComment, readDialect, type Reading, type SampleRecord } from './dialect';
import type { TableOptions } from './flags';
import { findHeader, type Heading } from './header';

const HEAD_BYTES = 256 * 1024;
const SAMPLE_LINES = 1000;

/** The start of a file. */
export interface Head {
  bytes: Buffer;
  /** Whether that is all of it. */
  whole: boolean;
}

export interface Sniffed {
  layout: Layout;
  /** The rows of the sample. */
  rows: string[][];
  /** The bytes of the file that each of them stands for. */
  rowBytes: number;
  /** Whether one of them spans lines. */
  multiline: boolean;
  /** What was assumed, where the user should know of it. */
  remarks: string[];
}

/** How much more to read for a useful sample: 0 once `head` has a few lines, or all there is. */
export function headBytesWanted(
  { bytes, whole }: Head = { bytes: Buffer.alloc(0), whole: false },
): number {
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
  reading: Reading,
): [string[], number] {
  const columns = header.fields.map((field) =>
    (fieldValue(field, reading.dialect) ?? field).trim(),
  );
  const isUnused = (place: number): boolean =>
    !columns[place] && rows.every(({ fields }) => isBlank(fields[place] ?? ''));
  while (columns.length > 1 && isUnused(columns.length - 1)) columns.pop();
  const trailing = reading.width === columns.length + 1 && isUnused(columns.length);
  return [columns, trailing ? reading.width : columns.length];
}

/** As in `id, name, year`. */
function isSpaced(line = '', delimiter: string): boolean {
  const [, ...later] = line.replace(/"[^"]*"/g, '""').split(delimiter);
  return (
    delimiter !== '\t' &&
    later.some((field) => /^ \S/.test(field)) &&
    later.every((field) => /^ |^$/.test(field))
  );
}

function remarkOnTop(
  records: SampleRecord[],
  firstRow: number,
  { header, unsure }: Heading,
): string[] {
  const passed = firstRow - (header ? 1 : 0);
  const opening = quote((header ?? records[firstRow])?.fields[0] ?? '');
  return [
    ...(passed > 0
      ? [`passed over ${plural(passed, 'title or comment row')} above the table`]
      : []),
    ...(unsure && records.length > 1
      ? [
          `took the first line (${opening}) as ${header ? 'the header' : 'a row'}; pass --header or --no-header to settle it`,
        ]
      : []),
  ];
}

/** A list of names or links can pass for a table, if most of them have a comma. */
function remarkOnDelimiter(rows: SampleRecord[], delimiter: string): string[] {
  const whole = rows.filter(({ fields }) => fields.length === 1).length;
  if (delimiter === '\t' || whole === rows.length || whole <= rows.length / 10) return [];
  return [
    `cut its lines at "${delimiter}", which some of them lack; if it has one column, pass --delimiter tab`,
  ];
}

export interface SniffOptions extends TableOptions {
  /** Columns that the header may have. */
  names: string[];
}

/** Works out a table's form from the text at its start. */
export function sniffLayout(
  text: string,
  whole: boolean,
  label: string,
  options: SniffOptions,
): Sniffed {
  text = text.replace(/^\ufeff/, '');
  refuseOtherText(text, label);
  let lines: string[];
  let reading: Reading;
  try {
    lines = sampleLines(text, whole);
    reading = readDialect(lines, options, options.names);
  } catch (error) {
    throw withPlace(error, label);
  }

  const { records, dialect } = reading;
  if (records.length === 0 && (!whole || /[^\s,;|"]/.test(text))) {
    throw new BloomstreamError(
      `${label} has nothing in its first ${plural(lines.length, 'line')}; is it a table?`,
    );
  }
  const { header, unsure } = findHeader(reading, options.names, options.header);
  const isAbove = (record: SampleRecord): boolean =>
    isComment(record) && record.fields.length < reading.width;
  const firstRow = header
    ? records.indexOf(header) + 1
    : Math.max(
        0,
        records.findIndex((record) => !isAbove(record)),
      );
  const rows = records.slice(firstRow);
  const [columns, width] = header
    ? columnsOf(header, rows, reading)
    : [[], records.length > 0 ? reading.width : 0];
  const spaced =
    width > 1 &&
    records.length > 1 &&
    records
      .slice(Math.max(0, firstRow - 1))
      .every(({ line }) => isSpaced(lines[line - 1], dialect.delimiter));
  const skip = records[firstRow - 1]?.lastLine ?? 0;

  const remarks = [
    ...remarkOnTop(records, firstRow, { header, unsure }),
    ...(options.delimiter === undefined && !header
      ? remarkOnDelimiter(rows, dialect.delimiter)
      : []),
  ].map((remark) => `${label}: ${remark}`);
  return {
    layout: {
      ...dialect,
      spaced,
      skip,
      columns,
      header: header !== undefined,
      width,
      decimal: options.decimal ?? decimalMarkOf(rows.flatMap(({ fields }) => fields)),
    },
    rows: rows.map(({ fields }) => fields),
    rowBytes: Buffer.byteLength(lines.join('\n')) / Math.max(rows.length, 1),
    multiline: records.some(({ line, lastLine }) => line !== lastLine || line === 0),
    remarks,
  };
}

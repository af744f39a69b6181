import type { Compression } from '../compression/kinds';
import type { KeyType } from './key-types';

/** How a record is cut into fields. */
export interface Dialect {
  delimiter: string;
  /** Fields may stand in double quotes, as in RFC 4180. */
  quoted: boolean;
  /** Backslash escapes are decoded, as src/base/text.ts writes them. */
  escaped: boolean;
  /** A space follows every delimiter, and is no part of the field. */
  spaced?: boolean;
  /** Inside quotes, a quote or a backslash stands behind a backslash, as Spark writes them. */
  backslash?: boolean;
  /** The quoting was inferred, so a field that is clearly quoted in another way is read in that way. */
  loose?: boolean;
  /** In place of a delimiter: each line is one value, runs of blanks separate fields, or each line is JSON. */
  syntax?: 'lines' | 'blanks' | 'json';
  /** Lines that open with it are not rows. */
  comment?: string;
}

/** The internal format; see src/base/text.ts. */
export const INTERNAL: Dialect = { delimiter: '\t', quoted: false, escaped: true, spaced: false };

export type DecimalMark = 'point' | 'comma';

/** All that a task needs to know of a file's form. It is decided once, before the job. */
export interface Layout extends Dialect {
  /** Lines before the first row: the header and whatever stands above it. */
  skip: number;
  /** The columns' names; empty when they have none. */
  columns: string[];
  /** Whether those names came from the user's file, and so belong in output. */
  header: boolean;
  /** The fields of a full row of this file. */
  width: number;
  /** As the user gave it. Without it, each column has its own in `marks`; see `decimalOf`. */
  decimal?: DecimalMark;
  marks?: (DecimalMark | null)[];
  /** What each column holds, where the file says. */
  types?: (ColumnType | null)[];
  /** A list whose first lines showed no quotes, and of which the user did not rule them out. */
  mayHaveQuotes?: boolean;
  /** Its records are taken byte for byte, and have no fields. Only LF ends one, and where it is `quoted`, only outside quotes. */
  verbatim?: boolean;
}

/** What a Parquet or JSON file says of a column, as far as keys and text depend on it. */
export interface ColumnType {
  /** The key type that suits it; or Parquet's JSON type, or anything else. */
  kind: KeyType | 'json' | 'other';
  /** For bytes: whether they are shown as text, and not in hex. */
  holdsText?: boolean;
  /** For a time of day: the decimals of its stored number. */
  digits?: number;
}

/**
 * A column to read, and how its values are to travel. Plain text can lose something of a value, so
 * where the result's form can hold more, a column travels in a spelling that keeps it.
 */
export interface Choice {
  column: number;
  /**
   * - `nullable`: an unquoted empty field of CSV is null.
   * - `json`: a value of JSON is as it was written, and empty where it is absent.
   * - `hex`, `text`: bytes are shown so, whatever most of them look like.
   * - `number`: a number with a decimal comma is written plainly.
   */
  as?: 'nullable' | 'json' | 'hex' | 'text' | 'number';
  /** In place of a column: a whole member of each line of JSON, with all that is nested in it. */
  member?: string;
}

/** Whether the file has no way to write a null but an empty field, as in CSV. */
export function hasEmptyNulls({ syntax, escaped, delimiter, quoted, width }: Layout): boolean {
  return !syntax && !escaped && (!/[\t\x01]/.test(delimiter) || (quoted && width === 1));
}

/** Each line is one value. */
export const LINES: Layout = {
  ...{ delimiter: '\n', quoted: false, escaped: false, syntax: 'lines' },
  ...{ skip: 0, columns: [], header: false, width: 1 },
};

export function decimalOf({ decimal, marks }: Layout, column: number): DecimalMark | undefined {
  return decimal ?? marks?.[column] ?? undefined;
}

/** One file of a table, or one earlier step's output, as tasks see it. */
export interface Source extends Layout {
  /** The table's name in the job's script. */
  table: string;
  /** The name by which the user knows the file. */
  label: string;
  /** The file, or the folder of files, that the engine feeds to mappers. */
  path: string;
  /** Set for a user's file: it names the file in audit records. */
  id?: number;
  /** Where a task opens the file itself: a path, a side file or a URL. `path` then holds split descriptors. */
  data?: string;
  /** Set for a Parquet file. */
  parquet?: { bytes: number };
  /** Set for text that is compressed, in an archive, or not UTF-8. */
  packing?: Compression;
  /**
   * Set where the file's fields are not just the table's `columns`: its own names for them, and for
   * each column its field or, with -1 there, the value that all rows have.
   */
  own?: { columns: string[]; places: number[]; constants: (string | null)[] };
  /** What tasks are to read of it, where the client has planned that: the keys, and then the result's columns. */
  choices?: Choice[];
  /** Its rows go to a result whole, so one of nothing but empty fields is a row too. */
  keepsBlanks?: boolean;
}

/** The chosen columns of a file: for each, its field in a line or, with -1 there, the value that all rows have. */
export interface Selection {
  source: Source;
  choices: Choice[];
  places: number[];
  constants: (string | null)[];
  /** The fields of a full line. */
  width: number;
}

/** Rows in the internal format without a header, as steps write them. */
export function internalSource(name: string, path: string, columns: string[]): Source {
  const layout = { ...INTERNAL, skip: 0, columns, header: false, width: columns.length };
  return { ...layout, table: name, label: name, path };
}

/** A row that cannot be used. The job goes on, and accounts for it. */
export class BadRow extends Error {}

/** The field of its file that holds a column of the table, or -1 if there is none. */
export function fieldInFile({ own }: Source, column: number): number {
  return own?.places[column] ?? column;
}

export function toChoice(column: number | Choice): Choice {
  return typeof column === 'number' ? { column } : column;
}

/** What is known of a table's columns, as a value that is passed from its files to its writer. */
import type { SchemaTree } from 'hyparquet';
import { LF } from '../base/ascii';
import type { Chunks } from '../base/read';
import { placesBy } from './columns';
import type { DecimalMark } from './layout';

export interface Column {
  name: string;
  /** What its input knew it to be. Without that, it is text whose type may be guessed. */
  type?: ResultType;
  /** How its numbers may be written, other than plainly. */
  decimal?: DecimalMark;
}

/** Values of JSON, as they were written; strings; or values of Parquet. */
export type ResultType = 'json' | 'string' | ParquetType;

export interface ParquetType {
  /** Its type in each file, where they differ. The widest comes first. */
  trees: SchemaTree[];
  /** For plain binary: whether its values travel as text, and not as hex. */
  holdsText: boolean;
}

export interface Schema {
  /** Whether the names are written out. Without a header, rows may have more columns or fewer. */
  header: boolean;
  columns: Column[];
}

/** A table on its way out. */
export interface Rows {
  /** Whole lines in the internal format. A chunk lasts until the next is asked for. */
  chunks: Iterable<Buffer> | Chunks;
  schema: Schema;
}

/** What a writer needs of its surroundings. */
export interface WriteContext {
  signal: AbortSignal;
  /** A new path, for a file that is removed with the command's other scratch files. */
  scratchFile(): string;
}

export const NOT_UTF8 = 'the result has bytes that are not UTF-8, which only TSV and CSV can hold';

/** The names that Spark gives to the columns of a file without a header. */
export function unnamedColumn(place: number): string {
  return `_c${place}`;
}

/** A name for each column, no two alike. */
export function uniqueNames(names: string[]): string[] {
  const [taken, places] = [new Set(names), placesBy(names)];
  return names.map((name, place) => {
    if (name !== '' && places.get(name)?.length === 1) return name;
    let made = name === '' ? unnamedColumn(place) : `${name}_${place + 1}`;
    while (taken.has(made)) made += '_';
    taken.add(made);
    return made;
  });
}

/** Columns with unique names. The first chunk tells how many a table without a header has. */
export function namedColumns({ header, columns }: Schema, first: Buffer): Column[] {
  const names = header
    ? columns.map(({ name }) => name)
    : first.toString('latin1', 0, first.indexOf(LF)).split('\t').fill('');
  return uniqueNames(names).map((name, place) => ({ ...columns[place], name }));
}

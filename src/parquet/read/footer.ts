/** What the client learns of a Parquet file before any task reads it. */
import { isUtf8 } from 'node:buffer';
import type { LogicalType, SchemaElement } from 'hyparquet';
import { MIB } from '../../base/limits';
import { allLines } from '../../base/lines';
import type { AsyncReadAt } from '../../base/read';
import { NULL, unescapeField } from '../../base/text';
import { INTERNAL, type ColumnType, type Layout } from '../../table/layout';
import type { ParquetField } from '../../table/reader';
import { unnamedColumn } from '../../table/schema';
import { UNIT_DIGITS } from '../../table/times';
import { ParquetFile } from '../file';
import { isNested, isPlainBinary } from '../shapes';
import { meaningOf } from '../values';
import { linesOf } from './lines';

const SAMPLE_ROWS = 1000;
/** A binary column that opens with nulls is read this far for a value. */
const SPARSE_ROWS = 100_000;

const KINDS: Partial<Record<LogicalType['type'], ColumnType['kind']>> = {
  STRING: 'string',
  ENUM: 'string',
  JSON: 'json',
  UUID: 'uuid',
  DECIMAL: 'number',
  FLOAT16: 'number',
  TIMESTAMP: 'timestamp',
};
const PHYSICAL_KINDS: Partial<Record<string, ColumnType['kind']>> = {
  INT32: 'int',
  INT64: 'long',
  INT96: 'timestamp',
  FLOAT: 'number',
  DOUBLE: 'number',
};

function columnTypeOf(element: SchemaElement): ColumnType {
  const meaning = meaningOf(element);
  if (isNested(element)) return { kind: 'other' };
  if (isPlainBinary(element)) return { kind: 'bytes' };
  if (meaning?.type === 'TIME') return { kind: 'time', digits: UNIT_DIGITS[meaning.unit] };
  const isBare = !meaning || meaning.type === 'INTEGER';
  return { kind: (isBare ? PHYSICAL_KINDS[element.type ?? ''] : KINDS[meaning.type]) ?? 'other' };
}

function isReadable(hex: string): boolean {
  const bytes = Buffer.from(hex, 'hex');
  return isUtf8(bytes) && !/[^\P{Cc}\s]/u.test(bytes.toString());
}

async function* rowsOf(
  file: ParquetFile,
  read: AsyncReadAt,
  fields: ParquetField[],
  most: number,
): AsyncGenerator<string[][]> {
  const choice = { groups: [...file.groupRows.keys()], fields, chunkBytes: MIB / 64 };
  for await (const chunk of fields.length > 0 ? linesOf(file, read, choice) : []) {
    const lines = allLines([chunk]).slice(0, most);
    yield lines.map((line) => line.split('\t').map(unescapeField));
    if ((most -= lines.length) === 0) return;
  }
}

/** For each of these columns of binary: how many more of its first values look like text than do not. */
async function voteOnText(
  file: ParquetFile,
  read: AsyncReadAt,
  places: number[],
): Promise<number[]> {
  const votes = file.columns.map(() => 0);
  const unseen = new Set(places);
  let seen = 0;
  for await (const rows of rowsOf(
    file,
    read,
    places.map((place) => ({ place })),
    SPARSE_ROWS,
  )) {
    for (const row of rows) {
      places.forEach((place, i) => {
        if (row[i] === NULL || row[i] === '') return;
        votes[place] += isReadable(row[i]) ? 1 : -1;
        unseen.delete(place);
      });
    }
    if ((seen += rows.length) >= SAMPLE_ROWS && unseen.size === 0) break;
  }
  return votes;
}

export interface Footer {
  file: ParquetFile;
  layout: Layout;
  textVotes: number[];
  sample: (fields: ParquetField[]) => Promise<string[][]>;
}

export async function readFooter(bytes: number, read: AsyncReadAt, label: string): Promise<Footer> {
  const file = await ParquetFile.open(bytes, read, label);
  const columns = file.columns.map(({ element }) => element.name);
  const header = columns.some((name, place) => name !== unnamedColumn(place));
  const types = file.columns.map(({ element }) => columnTypeOf(element));
  const binary = [...types.keys()].filter((place) => types[place].kind === 'bytes');
  async function sample(fields: ParquetField[]): Promise<string[][]> {
    const all: string[][] = [];
    for await (const rows of rowsOf(file, read, fields, SAMPLE_ROWS)) all.push(...rows);
    return all;
  }
  return {
    file,
    layout: { ...INTERNAL, skip: 0, columns, header, width: columns.length, types },
    textVotes: await voteOnText(file, read, binary),
    sample,
  };
}

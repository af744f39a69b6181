/** What the client learns of a Parquet file before any task reads it. */
import { isUtf8 } from 'node:buffer';
import type { SchemaElement } from 'hyparquet';
import { MIB } from '../../base/limits';
import { eachLine } from '../../base/lines';
import type { AsyncReadAt } from '../../base/read';
import { NULL, unescapeField } from '../../base/text';
import { INTERNAL, type Layout } from '../../table/layout';
import { unnamedColumn } from '../../table/schema';
import { ParquetFile } from '../file';
import { isNested, isPlainBinary } from '../shapes';
import { meaningOf } from '../values';
import { linesOf } from './lines';

const SAMPLE_ROWS = 1000;

/** What a column is as a key in other systems' filters. */
type KeyKind = 'string' | 'int' | 'long' | 'uuid' | 'bytes' | 'other';

function keyKindOf(element: SchemaElement): KeyKind {
  const meaning = meaningOf(element)?.type ?? 'INTEGER';
  if (isNested(element)) return 'other';
  if (isPlainBinary(element)) return 'bytes';
  if (meaning === 'UUID') return 'uuid';
  if (['STRING', 'ENUM', 'JSON'].includes(meaning)) return 'string';
  if (meaning !== 'INTEGER') return 'other';
  return element.type === 'INT32' ? 'int' : element.type === 'INT64' ? 'long' : 'other';
}

function isReadable(hex: string): boolean {
  const bytes = Buffer.from(hex, 'hex');
  return isUtf8(bytes) && !/[^\P{Cc}\s]/u.test(bytes.toString());
}

/** These columns of the first rows. */
async function firstRows(
  file: ParquetFile,
  read: AsyncReadAt,
  places: number[],
  types?: string[],
): Promise<string[][]> {
  const rows: string[][] = [];
  if (places.length === 0) return rows;
  const selection = { groups: [...file.groupRows.keys()], places, types, chunkBytes: MIB / 64 };
  for await (const chunk of linesOf(file, read, selection)) {
    eachLine([chunk], (line) => rows.push(line.split('\t').map(unescapeField)));
    if (rows.length >= SAMPLE_ROWS) break;
  }
  return rows.slice(0, SAMPLE_ROWS);
}

export interface Footer {
  file: ParquetFile;
  layout: Layout & { types: KeyKind[] };
  sample: (places: number[]) => Promise<string[][]>;
}

export async function readFooter(bytes: number, read: AsyncReadAt, label: string): Promise<Footer> {
  const file = await ParquetFile.open(bytes, read, label);
  const columns = file.columns.map(({ element }) => element.name);
  const header = columns.some((name, place) => name !== unnamedColumn(place));
  const types = file.columns.map(({ element }) => keyKindOf(element));

  // Older writers store text as binary. A column is one or the other, in all of its rows.
  const binary = [...types.keys()].filter((place) => types[place] === 'bytes');
  const rows = await firstRows(file, read, binary);
  binary.forEach((place, i) => {
    if (rows.every((row) => row[i] === NULL || isReadable(row[i]))) types[place] = 'string';
  });
  return {
    file,
    layout: { ...INTERNAL, skip: 0, columns, header, width: columns.length, types },
    sample: (places) => firstRows(file, read, places, types),
  };
}

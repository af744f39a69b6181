import { NULL } from '../base/text';
import { requireColumn } from '../tables/columns';
import type { Table } from './table';

const PARQUET_ROWS = 1000;

/** These columns of a table's first rows. */
export async function sampleRows({ files }: Table, columns: string[]): Promise<string[][]> {
  const file = files.find(({ rows }) => rows > 0);
  if (!file) return [];
  const places = columns.map((column) => requireColumn(file.source, column));
  if (!file.sideFile)
    return file.sample.map((fields) => places.map((place) => fields[place] ?? ''));

  const { ParquetFile } = await import('../tables/parquet/file');
  const parquet = await ParquetFile.open(file.sideFile, file.source.label);
  const group = parquet.groupRows.findIndex((rows) => rows > 0);
  const read = await parquet.readGroup(group, places);
  return Array.from({ length: Math.min(parquet.groupRows[group], PARQUET_ROWS) }, (_, row) =>
    read.map(({ values, render }) =>
      values[row] === null || values[row] === undefined ? NULL : render(values[row]),
    ),
  );
}

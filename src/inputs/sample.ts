import { requireColumn } from '../table/columns';
import type { Table } from './table';

/** These columns of a table's first rows. */
export async function sampleRows({ files }: Table, columns: string[]): Promise<string[][]> {
  const file = files.find(({ rows }) => rows > 0);
  if (!file) return [];
  const places = columns
    .map((column) => requireColumn(file.source, column))
    .map((place) => Math.max(0, file.source.own?.places[place] ?? place));
  return (
    file.sampleColumns?.(places) ??
    file.sample.map((fields) => places.map((place) => fields[place] ?? ''))
  );
}

import { sum } from '../../base/units';
import type { Workspace } from '../../steps/workspace';
import type { Found } from '../find';
import type { Naming, TableFile } from '../table';

/** Reads a Parquet file's footer. Each row group is a stretch that a task can read apart. */
export async function prepareParquet(
  file: Found,
  naming: Naming,
  workspace: Workspace,
): Promise<TableFile> {
  const { ParquetFile } = await import('./file');
  const system = workspace.files.of(file.path);
  const parquet = await ParquetFile.open(
    file.bytes,
    (start, end) => system.range(file.path, start, end),
    file.label,
  );
  const rows = sum(parquet.groupRows);
  return {
    source: {
      ...parquet.layout,
      ...naming,
      path: file.here ?? file.path,
      parquet: { bytes: file.bytes },
      decimal: workspace.options.tables.decimal,
    },
    inPlace: file.here === undefined,
    bytes: file.bytes,
    stretches: parquet.groupRows.map((count, start) => ({
      start,
      end: start + 1,
      bytes: (file.bytes * count) / (rows || 1),
    })),
    sample: [],
    sampleColumns: (places) => parquet.firstRows(places),
    rows,
  };
}

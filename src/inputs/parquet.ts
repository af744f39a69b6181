import { sum } from '../base/units';
import type { Workspace } from '../steps/workspace';
import type { Found } from './find';
import type { Naming, TableFile } from './table';
import { noteColumns } from '../parquet/known';

/** However well a row is compressed, it is as much work as a short line of text. */
const LINE_BYTES = 16;

/** Reads a Parquet file's footer. Each row group is a stretch that a task can read apart. */
export async function prepareParquet(
  file: Found,
  naming: Naming,
  workspace: Workspace,
): Promise<TableFile> {
  const { survey } = await import('../parquet/read/footer');
  const system = workspace.files.of(file.path);
  const {
    file: parquet,
    layout,
    sampleColumns,
  } = await survey(
    file.bytes,
    async (start, target) =>
      (await system.range(file.path, start, start + target.length)).copy(target),
    file.label,
  );
  const rows = sum(parquet.groupRows);
  const source = {
    ...layout,
    ...naming,
    path: file.here ?? file.path,
    parquet: { bytes: file.bytes },
    decimal: workspace.options.tables.decimal,
  };
  noteColumns(workspace, source, parquet.columns);
  return {
    source,
    inPlace: file.here === undefined,
    bytes: file.bytes,
    stretches: parquet.groupRows.map((count, start) => ({
      start,
      end: start + 1,
      bytes: count * Math.max(file.bytes / (rows || 1), LINE_BYTES),
    })),
    sample: [],
    sampleColumns,
    rows,
  };
}

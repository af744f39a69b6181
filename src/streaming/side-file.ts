import { closeSync, openSync } from 'node:fs';
import { descriptorReader } from '../base/lines';
import { INTERNAL } from '../table/layout';
import { strictLog, TableReader } from '../table/reader';

/** Lets `use` read these columns of a step's output that came as a side file. */
export async function readSideFile(
  path: string,
  width: number,
  columns: number[],
  use: (reader: TableReader) => Promise<void>,
): Promise<void> {
  const layout = { ...INTERNAL, skip: 0, columns: [], header: false, width };
  const source = { ...layout, table: '', label: `the side file ${path}`, path };
  const fd = openSync(path, 'r');
  const split = { source, start: 0, read: descriptorReader(fd) };
  await use(new TableReader(split, columns, strictLog(source)));
  closeSync(fd);
}

import { openSplits } from '../inputs/splits';
import { internalSource } from '../table/layout';
import { TableReader } from '../table/reader';

/** Reads these columns of a step's output that came as a side file. */
export async function* sideFileReader(
  path: string,
  width: number,
  columns: number[],
): AsyncGenerator<TableReader> {
  const source = { ...internalSource(`the side file ${path}`, path, []), width };
  for await (const split of openSplits([{ source, start: 0, end: Infinity }]))
    yield new TableReader(split, columns);
}

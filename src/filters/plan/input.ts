import { prepareTable, type Table } from '../../inputs/table';
import type { Chain } from '../../steps/chain';
import type { Workspace } from '../../steps/workspace';
import type { ClassOptions } from '../flags';
import { checkClassColumns, checkClassOptions, expectedNames } from '../tasks/classes';

/** Prepares the input, and makes sure of its columns before any task starts. */
export async function prepareInput(
  paths: string[],
  rows: ClassOptions,
  workspace: Workspace,
): Promise<Table> {
  checkClassOptions(rows);
  const table = await prepareTable({ name: 'input', paths, names: expectedNames(rows) }, workspace);
  checkClassColumns(
    table.files.map(({ source }) => source),
    rows,
  );
  return table;
}

export async function addInput(chain: Chain, paths: string[], rows: ClassOptions): Promise<void> {
  chain.datasets.addTable(await prepareInput(paths, rows, chain.workspace));
}

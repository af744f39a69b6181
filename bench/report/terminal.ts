import type { Result } from '../harness/case';
import { dropouts, entryTable, targetTable, type Table } from './tables';

function aligned(table: Table): string {
  const width = (column: number): number =>
    Math.max(...table.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(width(column)) : cell.padStart(width(column));
  return table.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function terminalReport({ name, title, workload, entries, targets }: Result): string {
  const tables = [entryTable(entries), targetTable(targets)].map(aligned);
  return `\n${[`${name}: ${title}\n${workload}`, ...tables, ...dropouts(entries)].join('\n\n')}\n`;
}

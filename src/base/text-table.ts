import { printable } from './text';
import { formatCount } from './units';

/** Columns for a terminal: the first flush left, the figures flush right. */
export function textTable(header: string[], rows: string[][]): string {
  const lines = [header, ...rows].map((cells) => cells.map(printable));
  const widths = header.map((_, i) =>
    lines.reduce((widest, cells) => Math.max(widest, cells[i].length), 0),
  );
  const pad = (cell: string, i: number): string =>
    i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return lines.map((cells) => cells.map(pad).join('  ').trimEnd()).join('\n');
}

/** A table's columns by their headings. Each gives a row's cell: a text, or a count. */
export type TableColumns<T> = Record<string, (row: T, index: number) => string | number>;

export function cellsOf<T>(
  rows: T[],
  columns: TableColumns<T>,
): [header: string[], rows: string[][]] {
  const text = (cell: string | number): string =>
    typeof cell === 'number' ? formatCount(cell) : cell;
  const cells = rows.map((row, i) => Object.values(columns).map((column) => text(column(row, i))));
  return [Object.keys(columns), cells];
}

export function tabulate<T>(rows: T[], columns: TableColumns<T>): string {
  return textTable(...cellsOf(rows, columns));
}

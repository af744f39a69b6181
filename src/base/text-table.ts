import { printable } from './text';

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

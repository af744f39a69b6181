import { csvField } from '../../base/text';

export type CsvRow = Record<string, string | number | undefined>;

/** A spreadsheet would run text that starts like a formula. An apostrophe keeps it text. */
function cell(value: string | number | undefined): string {
  if (typeof value !== 'string') return String(value ?? '');
  return csvField(/^[=+\-@\t\r]/.test(value) && !/^-\d+$/.test(value) ? `'${value}` : value);
}

export function toCsv(rows: CsvRow[]): string {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const lines = [columns, ...rows.map((row) => columns.map((column) => cell(row[column])))];
  return lines.map((cells) => cells.join(',') + '\n').join('');
}

import { csvRecord } from '../../base/csv';

export type CsvRow = Record<string, string | number | undefined>;

/** A spreadsheet would run text that starts like a formula. An apostrophe keeps it text. */
function cell(value: string | number | undefined): string {
  const isFormula =
    typeof value === 'string' && /^[=+\-@\t\r]/.test(value) && !/^-\d+$/.test(value);
  return isFormula ? `'${value}` : String(value ?? '');
}

export function reportCsv(rows: CsvRow[]): string {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const lines = [columns, ...rows.map((row) => columns.map((column) => cell(row[column])))];
  return lines.map((cells) => csvRecord(cells) + '\n').join('');
}

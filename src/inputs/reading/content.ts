/** What kind of file this is, by its first bytes and never by its name. */
import { BloomstreamError } from '../../base/errors';

export type Compression = 'gzip' | 'bzip2';

const NOT_TABLES: [RegExp, string][] = [
  [/^PK\x03\x04[^]*(?:\[Content_Types\]|xl\/)/, 'an Excel workbook (xlsx); save the sheet as CSV'],
  [/^PK\x03\x04/, 'a zip archive; unpack it first'],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook (xls); save the sheet as CSV'],
  [/^\x28\xb5\x2f\xfd/, 'compressed with zstd; unpack it first, or use gzip or bzip2'],
  [/^\xfd7zXZ/, 'compressed with xz; unpack it first, or use gzip or bzip2'],
  [/^%PDF-/, 'a PDF document, not a table'],
  [/^SQLite format 3/, 'an SQLite database; export the table as CSV'],
];

const NOT_TABLE_TEXTS: [RegExp, string][] = [
  [/^\s*<(?:!doctype html|html|head|body)\b/i, 'an HTML page, not a table; did a download fail?'],
  [/^\s*<\?xml\b/, 'an XML document, not a table; did a download fail?'],
  [
    /^\s*(?:\[\s*)?\{\s*(?:"[^"\n]*"\s*:|\}\s*$)|^\s*\[\s*\[|^\s*\[[^\t\]]*\]\s*$/,
    'JSON, not a table; convert it to CSV or Parquet',
  ],
];

export function compressionOf(head: Buffer): Compression | undefined {
  const start = head.toString('latin1', 0, 10);
  if (start.startsWith('\x1f\x8b')) return 'gzip';
  return /^BZh[1-9](?:1AY&SY|\x17rE8P)/.test(start) ? 'bzip2' : undefined;
}

export function isParquet(head: Buffer): boolean {
  return /^PAR1(?![ -~]{4})/.test(head.toString('latin1', 0, 8));
}

function refuse(kinds: [RegExp, string][], start: string, label: string): void {
  const kind = kinds.find(([pattern]) => pattern.test(start));
  if (kind) throw new BloomstreamError(`${label} is ${kind[1]}`);
}

export function refuseOtherFiles(head: Buffer, label: string): void {
  refuse(NOT_TABLES, head.toString('latin1', 0, 4096), label);
}

export function refuseOtherText(text: string, label: string): void {
  const start = text.slice(0, 4096);
  refuse(NOT_TABLE_TEXTS, start, label);
  const controls = start.replace(/[^\x01-\x08\x0e-\x1a\x1c-\x1e]/g, '').length;
  if (controls > start.length / 20 || /^\0{64}/.test(start)) {
    throw new BloomstreamError(`${label} holds binary data, not a table`);
  }
}

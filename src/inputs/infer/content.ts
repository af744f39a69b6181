/** Files that are not tables, by their first bytes. */
import { fail } from '../../base/errors';
import { WORKBOOK } from '../../compression/kinds';

const NOT_TABLES: [RegExp, string][] = [
  [/^PK\x03\x04[^]{0,26}(?:\[Content_Types\]|xl\/)/, WORKBOOK],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook (xls); save the sheet as CSV'],
  [/^7z\xbc\xaf|^Rar!\x1a|^\x04\x22\x4d\x18/, 'packed with 7-Zip, RAR or LZ4; unpack it first'],
  [/^%PDF-/, 'a PDF document, not a table'],
  [/^SQLite format 3/, 'an SQLite database; export the table as CSV'],
];

const NOT_TABLE_TEXTS: [RegExp, string][] = [
  [/^\s*<(?:!doctype html|html|head|body)\b/i, 'an HTML page, not a table; did a download fail?'],
  [/^\s*<\?xml\b/, 'an XML document, not a table; did a download fail?'],
  [
    /^\s*(?:\[\s*)?\{\s*(?:"[^"\n]*"\s*:|\}\s*$)|^\s*\[\s*\[|^\s*\[[^\t\]]*\]\s*$/,
    'JSON, not a table; put one object on each line, or pass --lines if each line is a key',
  ],
];

function refuse(kinds: [RegExp, string][], start: string, label: string): void {
  const kind = kinds.find(([pattern]) => pattern.test(start));
  if (kind) fail(`${label} is ${kind[1]}`);
}

export function refuseOtherFiles(head: Buffer, label: string): void {
  refuse(NOT_TABLES, head.toString('latin1', 0, 4096), label);
}

export function refuseOtherText(text: string, label: string): void {
  const start = text.slice(0, 4096);
  refuse(NOT_TABLE_TEXTS, start, label);
  // Hive separates fields and lists with the first three control characters.
  const controls = start.replace(/[^\x04-\x08\x0e-\x1a\x1c-\x1e]/g, '').length;
  if (controls > start.length / 20 || /^\0{64}/.test(start))
    fail(`${label} holds binary data, not a table`);
}

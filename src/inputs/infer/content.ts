/** Files that are not tables, by their first bytes. */
import { isUtf8 } from 'node:buffer';
import { fail } from '../../base/errors';
import { WORKBOOK } from '../../compression/kinds';

const NOT_TABLES: [RegExp, string][] = [
  [/^PK\x03\x04[^]{0,26}(?:\[Content_Types\]|xl\/)/, WORKBOOK],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook (xls); save the sheet as CSV'],
  [/^7z\xbc\xaf|^Rar!\x1a|^\x04\x22\x4d\x18/, 'packed with 7-Zip, RAR or LZ4; unpack it first'],
  [/^%PDF-/, 'a PDF document, not a table'],
  [/^\xff\x06\0\0sNaPpY|^\x89LZO\0/, 'packed with Snappy or LZO; unpack it first'],
  [
    /^ORC[^\t\r\n -~]|^Obj\x01|^ARROW1\0|^SEQ\x06/,
    'an ORC, Avro, Arrow or sequence file; write it as Parquet',
  ],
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

/** The codec of Hadoop's that packed this text, if one did. None has a signature, so a name helps to tell. */
function hadoopCodec(head: Buffer, label: string): string | undefined {
  const named = /\.(snappy|lz4|deflate|lzo_deflate)$/.exec(label)?.[1];
  const start = head.toString('latin1', 0, 8);
  if (/^x[\x01\x9c\xda]/.test(start) && (named || !isUtf8(head))) return 'deflate';
  if (named === 'deflate') return start.startsWith('x^') ? named : undefined;
  // A block opens with its two sizes, as big-endian 32-bit numbers.
  if (named) return start[0] === '\0' ? named : undefined;
  return /^\0[\0-\x04][^]{2}\0[\0-\x04]/.test(start) &&
    !/^\0\0\xfe\xff|^\0{8}/.test(start) &&
    head.length > 9 &&
    head.readUInt16BE(8) > 0xff
    ? 'Snappy or LZ4'
    : undefined;
}

export function refuseOtherFiles(head: Buffer, label: string): void {
  refuse(NOT_TABLES, head.toString('latin1', 0, 4096), label);
  const codec = hadoopCodec(head, label);
  if (codec)
    fail(
      `${label} is packed with Hadoop's ${codec} codec; pipe it through \`hadoop fs -text\`, or write it with gzip or zstd`,
    );
}

export function refuseOtherText(text: string, label: string): void {
  const start = text.slice(0, 4096);
  refuse(NOT_TABLE_TEXTS, start, label);
  // Hive separates fields and lists with the first three control characters.
  const controls = start.replace(/[^\x04-\x08\x0e-\x1a\x1c-\x1e]/g, '').length;
  if (controls > start.length / 20 || /^\0{64}/.test(start))
    fail(`${label} holds binary data, not a table`);
}

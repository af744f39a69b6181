/** Tidy rows as delimited text. Bytes that are not UTF-8 pass as they are. */
import { BloomstreamError } from '../base/errors';
import { CR, LF, TAB } from '../base/lines';
import { warn } from '../base/log';
import { joinFields, NULL, quote, unescapeField } from '../base/text';
import type { Writer } from '../base/writer';
import type { Rows } from './rows';

const [QUOTE, COMMA, BACKSLASH, LETTER_N] = Buffer.from('",\\N');
/** By the byte after a backslash: what the two stand for. */
const ESCAPED = new Uint8Array(256);
for (const letter of '\\tnr')
  ESCAPED[letter.charCodeAt(0)] = unescapeField(`\\${letter}`).charCodeAt(0);

function hasEscape(chunk: Buffer): boolean {
  const first = chunk.indexOf(BACKSLASH);
  return first >= 0 && /\\[\\tnr]/.test(chunk.toString('latin1', first));
}

/** The header is one more line. */
async function* withHeader({ chunks, columns }: Rows): AsyncGenerator<Buffer> {
  if (columns) yield Buffer.from(joinFields(columns) + '\n');
  yield* chunks;
}

export async function writeInternal(rows: Rows, out: Writer): Promise<void> {
  let escapes = false;
  for await (const chunk of withHeader(rows)) {
    escapes ||= hasEscape(chunk);
    out.bytes(chunk);
  }
  if (escapes)
    warn(
      'some values are written with \\t, \\n, \\r or \\\\, which --escaped reads back; ' +
        '--to csv and --to tsv write values as they are',
    );
}

function plainField(field: string): string {
  const value = unescapeField(field);
  if (!/[\t\n\r]/.test(value) && (value !== NULL || field === NULL)) return value;
  const shown = quote(Buffer.from(value, 'latin1').toString());
  const flaw = value === NULL ? 'would be read as a null' : 'has a tab or a line break';
  throw new BloomstreamError(`plain TSV cannot hold ${shown}, which ${flaw}; pass --to csv`);
}

export async function writeTsv(rows: Rows, out: Writer): Promise<void> {
  for await (const chunk of withHeader(rows)) {
    const plain = hasEscape(chunk) && chunk.toString('latin1').replace(/[^\t\n]+/g, plainField);
    out.bytes(plain === false ? chunk : Buffer.from(plain, 'latin1'));
  }
}

/** Writes a field that is not null, in quotes if it needs them, and returns where it ends. */
function writeCsvField(chunk: Buffer, start: number, end: number, csv: Buffer, to: number): number {
  const open = to++;
  let needsQuotes = start === end;
  for (let at = start; at < end; at++) {
    let byte = chunk[at];
    if (byte === BACKSLASH && ESCAPED[chunk[at + 1]]) byte = ESCAPED[chunk[++at]];
    if (byte === QUOTE) csv[to++] = QUOTE;
    needsQuotes ||= byte === QUOTE || byte === COMMA || byte === LF || byte === CR;
    csv[to++] = byte;
  }
  needsQuotes ||= to - open === 3 && csv[open + 1] === BACKSLASH && csv[open + 2] === LETTER_N;
  if (!needsQuotes) return open + csv.copy(csv, open, open + 1, to);
  csv[open] = csv[to] = QUOTE;
  return to + 1;
}

/** `csv` has room for three times the chunk. Returns how much of it is filled. */
function toCsv(chunk: Buffer, csv: Buffer): number {
  let [to, line, field, isPlain] = [0, 0, 0, true];
  for (let at = 0; at < chunk.length; at++) {
    const byte = chunk[at];
    if (byte !== TAB && byte !== LF) {
      csv[to++] = byte;
      if (byte === QUOTE || byte === COMMA || byte === BACKSLASH) isPlain = false;
      continue;
    }
    const isNull = at === field + 2 && chunk[field] === BACKSLASH && chunk[at - 1] === LETTER_N;
    // A lone null stays, since nothing would be a blank line, which is no row.
    if (isNull) to -= field === line && byte === LF ? 0 : 2;
    else if (!isPlain || at === field) to = writeCsvField(chunk, field, at, csv, to - (at - field));
    csv[to++] = byte === TAB ? COMMA : LF;
    field = at + 1;
    isPlain = true;
    if (byte === LF) line = field;
  }
  return to;
}

/** As RFC 4180 has it, with LF. A null is nothing, and empty text is `""`. */
export async function writeCsv(rows: Rows, out: Writer): Promise<void> {
  let csv = Buffer.alloc(0);
  for await (const chunk of withHeader(rows)) {
    if (csv.length < 3 * chunk.length) csv = Buffer.allocUnsafeSlow(4 * chunk.length);
    out.bytes(csv.subarray(0, toCsv(chunk, csv)));
  }
}

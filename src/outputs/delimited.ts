/** Rows as delimited text. Bytes that are not UTF-8 pass as they are. */
import { BACKSLASH } from '../base/ascii';
import { toCsv } from '../base/csv';
import { BloomstreamError } from '../base/errors';
import { warn } from '../base/log';
import { joinFields, NULL, quote, unescapeField } from '../base/text';
import type { Writer } from '../base/writer';
import type { Rows } from '../table/schema';

function hasEscape(chunk: Buffer): boolean {
  const first = chunk.indexOf(BACKSLASH);
  return first >= 0 && /\\[\\tnr]/.test(chunk.toString('latin1', first));
}

/** The header is one more line. */
async function* withHeader({ chunks, schema }: Rows): AsyncGenerator<Buffer> {
  if (schema.header) yield Buffer.from(joinFields(schema.columns.map(({ name }) => name)) + '\n');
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

export async function writeCsv(rows: Rows, out: Writer): Promise<void> {
  for await (const chunk of withHeader(rows))
    out.bytes(toCsv(chunk, { delimiter: ',', emptyNulls: true }));
}

/** Rows as delimited text. Bytes that are not UTF-8 pass as they are. */
import { toCsv } from '../base/csv';
import { fail } from '../base/errors';
import { joinFields, NULL, quote, unescapeField } from '../base/text';
import type { Writer } from '../base/writer';
import { hasEscape, warningOfEscapes } from '../table/doubts';
import { PLAINLY_QUOTED } from '../table/fields';
import type { Rows } from '../table/schema';

/** The header is one more line. */
async function* withHeader({ chunks, schema }: Rows): AsyncGenerator<Buffer> {
  if (schema.header) yield Buffer.from(joinFields(schema.columns.map(({ name }) => name)) + '\n');
  yield* chunks;
}

export async function writeInternal(rows: Rows, out: Writer): Promise<void> {
  for await (const chunk of warningOfEscapes(withHeader(rows))) out.bytes(chunk);
}

function plainField(field: string): string {
  const value = unescapeField(field);
  const flaw =
    (/[\t\n\r]/.test(value) && 'has a tab or a line break') ||
    (value === NULL && field !== NULL && 'would be read as a null') ||
    (PLAINLY_QUOTED.test(value) && 'would be read without its quotes');
  if (!flaw) return value;
  fail(
    `plain TSV cannot hold ${quote(Buffer.from(value, 'latin1').toString())}, which ${flaw}; pass --to csv`,
  );
}

export async function writeTsv(rows: Rows, out: Writer): Promise<void> {
  for await (const chunk of withHeader(rows)) {
    const plain =
      (hasEscape(chunk) || chunk.includes('""')) &&
      chunk.toString('latin1').replace(/[^\t\n]+/g, plainField);
    out.bytes(plain === false ? chunk : Buffer.from(plain, 'latin1'));
  }
}

export async function writeCsv(rows: Rows, out: Writer): Promise<void> {
  for await (const chunk of withHeader(rows))
    out.bytes(toCsv(chunk, { delimiter: ',', emptyNulls: true }));
}

/** `convert`: one table to another form, through the reader that the tasks use. */
import { yielding } from '../base/interrupt';
import { status } from '../base/log';
import type { Chunks } from '../base/read';
import type { Writer } from '../base/writer';
import type { Form } from '../files/forms';
import { progressThrough } from '../inputs/progress';
import { carry, planReading, wholeRow } from '../inputs/schema';
import { normalizedRows } from '../inputs/splits';
import { surveyFor, surveyTable } from '../inputs/survey';
import type { Table } from '../inputs/table';
import { decimalOf } from '../table/layout';
import type { WriteContext } from '../table/schema';
import { countLines } from '../wasm/lines';
import { WRITERS } from './result';

/** Returns the number of rows. */
export async function writeTable(
  table: Table,
  form: Form | undefined,
  out: Writer,
  context: WriteContext,
): Promise<number> {
  const sources = table.files.map(({ source }) => source);
  if (form === 'parquet' && sources.every(({ parquet, own }) => parquet && !own)) {
    const { copyParquet } = await import('../parquet/write/copy');
    const copied = await copyParquet(sources, out, context.signal);
    if (copied !== undefined) return copied;
  }
  const [source] = sources;
  await surveyTable(table, surveyFor(form), () => status(`finding the columns of ${source.label}`));
  const carried = wholeRow(table, form).map((ref) => carry(table, ref, form));
  planReading(
    table,
    carried.map(({ choice }) => choice),
    true,
  );
  const columns = carried.map(({ choice, column }) => {
    // Without semicolons, what looks like a decimal comma may be a list, and a type would lose it for good.
    const decimal = source.delimiter === ';' ? decimalOf(source, choice.column) : source.decimal;
    return { ...column, decimal };
  });
  const schema = { header: sources.some(({ header }) => header), columns };
  const total = { rows: 0 };
  const show = progressThrough(table, `converting ${source.label}`);
  async function* chunks(): Chunks {
    let rows = 0;
    for await (const chunk of yielding(normalizedRows(table, total), context.signal)) {
      show((rows += countLines(chunk)));
      yield chunk;
    }
  }
  await WRITERS[form ?? 'internal']({ chunks: chunks(), schema }, out, context);
  return total.rows;
}

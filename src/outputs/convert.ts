/** `convert`: one table to another form, through the reader that the tasks use. */
import { ensure } from '../base/errors';
import { status, warn } from '../base/log';
import { plural } from '../base/units';
import type { Writer } from '../base/writer';
import { columnCount } from '../table/columns';
import { decimalOf } from '../table/layout';
import { strictLog, TableReader, type Split } from '../table/reader';
import { prepareTable, type Table } from '../inputs/table';
import type { Workspace } from '../steps/workspace';
import { withSplit } from '../streaming/descriptors';
import { withResult, WRITERS } from './result';
import type { Form } from '../table/forms';
import { breathe } from './rows';
import { Tidier } from './tidier';

/** What `produce` makes of a resource that is only lent to a callback, for as long as it is read. */
async function* lent<R, T>(
  lend: (use: (resource: R) => Promise<void>) => Promise<void>,
  produce: (resource: R) => AsyncIterable<T>,
): AsyncGenerator<T> {
  let giveBack = (): void => undefined;
  const used = new Promise<void>((resolve) => (giveBack = resolve));
  let loan: Promise<void> | undefined;
  const resource = await new Promise<R>((resolve, reject) => {
    loan = lend((lentOne) => (resolve(lentOne), used));
    loan.catch(reject);
  });
  try {
    yield* produce(resource);
  } finally {
    giveBack();
    await loan;
  }
}

/** A bad row has nowhere to go, and so is an error. */
async function* tidyRows({ files }: Table, tally: { rows: number }): AsyncGenerator<Buffer> {
  const tidier = new Tidier();
  for (const { source, stretches } of files) {
    const columns = [...Array(columnCount(source)).keys()];
    const whole = { start: 0, end: source.parquet ? (stretches?.length ?? 0) : Infinity };
    yield* lent<Split, Buffer>(
      (use) => withSplit(source, whole, use),
      async function* (split) {
        const reader = new TableReader(split, columns, strictLog(source));
        for await (const chunk of tidier.chunks(reader)) {
          status(`converting ${source.label}`);
          yield chunk;
        }
        tally.rows += reader.rows;
        if (reader.blankRows > 0)
          warn(`${source.label}: left out ${plural(reader.blankRows, 'row')} of bare delimiters`);
      },
    );
  }
}

async function writeTable(
  table: Table,
  form: Form | undefined,
  out: Writer,
  workspace: Workspace,
): Promise<number> {
  const sources = table.files.map(({ source }) => source);
  if (form === 'parquet' && sources.every(({ parquet, own }) => parquet && !own)) {
    const { copyParquet } = await import('../parquet/write/copy');
    const copied = await copyParquet(sources, out, workspace);
    if (copied !== undefined) return copied;
  }
  const [source] = sources;
  // Elsewhere, what looks like a decimal comma may be a list, and a type would lose it for good.
  const marks = Array.from({ length: columnCount(source) }, (_, place) =>
    source.delimiter === ';' ? decimalOf(source, place) : workspace.options.tables.decimal,
  );
  const tally = { rows: 0 };
  const chunks = breathe(tidyRows(table, tally), workspace);
  const columns = source.header ? source.columns : undefined;
  await WRITERS[form ?? 'tidy']({ chunks, columns, marks }, out, workspace);
  return tally.rows;
}

/** Returns the number of rows. */
export async function convert(
  input: string,
  form: Form | undefined,
  workspace: Workspace,
): Promise<number> {
  const table = await prepareTable(
    { name: 'input', paths: [input], names: [], mayBeEmpty: true, onClient: true },
    workspace,
  );
  ensure(table.files.length > 0, `${input} is empty: it has no rows`);
  return withResult(workspace, (out) => writeTable(table, form, out, workspace));
}

/** `convert`: one table to another form, a row at a time, through the reader that the tasks use. */
import { createReadStream, mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import { BloomstreamError, expect, UsageError } from '../base/errors';
import { status, warn } from '../base/talk';
import { plural } from '../base/units';
import { saveStream, stdout, Writer } from '../base/writer';
import { unnamedColumn } from '../inputs/parquet/file';
import { ParquetSink, TypeFinder } from '../inputs/parquet/write';
import { columnCount, referenceTo, requireColumn } from '../inputs/rows/columns';
import { writeRecord, type Value } from '../inputs/rows/fields';
import { TIDY, type Dialect } from '../inputs/rows/layout';
import { TableReader, type Ledger } from '../inputs/rows/reader';
import { prepareTable, type Table } from '../inputs/table';
import type { Workspace } from '../steps/workspace';
import { withSplit } from '../streaming/tickets';

const CSV: Dialect = { delimiter: ',', quoted: true, escaped: false };

/** Visits every row with the first file's columns. A bad row has nowhere to go, and so is an error. */
async function eachRow(
  { files }: Table,
  workspace: Workspace,
  visit: (values: Value[]) => void,
): Promise<number> {
  const [{ source: first }] = files;
  const columns = Array.from({ length: columnCount(first) }, (_, place) =>
    referenceTo(first, place),
  );
  let rows = 0;
  for (const { source, stretches } of files) {
    if (columnCount(source) !== columns.length) {
      throw new BloomstreamError(
        `${source.label} has ${plural(columnCount(source), 'column')}, and ${first.label} has ${columns.length}`,
      );
    }
    const ledger: Ledger = {
      reject(line, reason) {
        throw new BloomstreamError(`${source.label}, line ${line}: ${reason}`);
      },
      async proceed() {
        status(`converting ${source.label}`);
        return breathe(true, { signal: workspace.host.signal });
      },
    };
    rows += await withSplit(
      source,
      { start: 0, end: stretches?.at(-1)?.end ?? (stretches ? 0 : Infinity) },
      async (split) => {
        const reader = new TableReader(
          split,
          columns.map((column) => requireColumn(source, column)),
          ledger,
        );
        await reader.eachRow(visit);
        return reader.rows;
      },
    );
  }
  return rows;
}

async function writeParquet(table: Table, path: string, workspace: Workspace): Promise<number> {
  const { source } = table.files[0];
  const names = Array.from({ length: columnCount(source) }, (_, place) =>
    source.header && referenceTo(source, place) === source.columns[place]
      ? source.columns[place]
      : undefined,
  ).map(
    (name, place) =>
      name ??
      (source.header && source.columns[place]
        ? `${source.columns[place]}_${place + 1}`
        : unnamedColumn(place)),
  );
  // Elsewhere, what looks like a decimal comma may be a list, and a type would lose it for good.
  const mark =
    source.delimiter === ';'
      ? (source.decimal ?? source.marks?.find(Boolean) ?? undefined)
      : workspace.options.tables.decimal;
  const finders = names.map(() => new TypeFinder(mark));
  await eachRow(table, workspace, (values) => values.forEach((value, i) => finders[i].see(value)));
  const sink = new ParquetSink(path, names, finders);
  const rows = await eachRow(table, workspace, (values) => sink.add(values));
  sink.close();
  return rows;
}

async function writeText(
  table: Table,
  out: Writer,
  dialect: Dialect,
  workspace: Workspace,
): Promise<number> {
  const { source } = table.files[0];
  let escapes = false;
  if (source.header) out.line(writeRecord(source.columns, dialect));
  const rows = await eachRow(table, workspace, (values) => {
    escapes ||=
      dialect.escaped && values.some((value) => value !== null && /[\\\t\n\r]/.test(value));
    out.line(writeRecord(values, dialect));
  });
  out.flush();
  if (escapes)
    warn(
      'some values hold a tab, a line break or a backslash, written as \\t, \\n and \\\\; read the result with --escaped, or convert to CSV',
    );
  return rows;
}

/** Writes the form that the name's ending stands for. */
async function writeTable(table: Table, path: string, workspace: Workspace): Promise<number> {
  if (/\.parquet$/i.test(path)) return writeParquet(table, path, workspace);
  const plain = path.replace(/\.gz$/i, '');
  const out = Writer.create(plain);
  const rows = await writeText(table, out, /\.csv$/i.test(plain) ? CSV : TIDY, workspace).finally(
    () => out.close(),
  );
  if (plain !== path)
    await saveStream(createReadStream(plain).pipe(createGzip()), path, workspace.host.signal);
  return rows;
}

/** Returns the number of rows. The output appears only once it is whole. */
export async function convert(
  input: string,
  output: string,
  workspace: Workspace,
): Promise<number> {
  if (output !== '-' && !/\.(?:parquet|(?:csv|tsv|txt)(?:\.gz)?)$/i.test(output)) {
    throw new UsageError(
      `the output's name must end in .parquet, .csv or .tsv (the last two may add .gz), or be -`,
    );
  }
  const system = workspace.files.of(output);
  const check = async (): Promise<void> => {
    const entries = output === '-' ? undefined : await system.list(output);
    expect(!entries || entries[0]?.name === '', `${output} is a folder; name a file`);
    expect(
      !entries || workspace.options.overwrite === true,
      `${output} exists already; pass --overwrite to replace it`,
    );
  };
  await check();

  const table = await prepareTable(
    { name: 'input', paths: [input], names: [], mayBeEmpty: true, onClient: true },
    workspace,
  );
  if (table.files.length === 0) throw new BloomstreamError(`${input} is empty: it has no rows`);
  if (output === '-') return writeText(table, stdout, TIDY, workspace);

  const beside = system.besides(output);
  const folder = beside === undefined ? workspace.draft : `${beside}-${process.pid}`;
  const draft = join(folder, basename(output));
  try {
    mkdirSync(folder, { recursive: true });
    const rows = await writeTable(table, draft, workspace);
    await system.replace(draft, output, check);
    return rows;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** `convert`: one table to another form, a row at a time, through the reader that the tasks use. */
import {
  closeSync,
  createReadStream,
  existsSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import { BloomstreamError, UsageError } from '../base/errors';
import { descriptorReader } from '../base/lines';
import { isRemote } from '../base/paths';
import { status, warn } from '../base/talk';
import { plural } from '../base/units';
import { stdout, Writer } from '../base/writer';
import { prepareTable, type Table } from '../chain/table';
import type { Workspace } from '../chain/workspace';
import { columnCount, referenceTo, requireColumn } from '../tables/columns';
import { writeRecord, type Value } from '../tables/fields';
import { TIDY, type Dialect } from '../tables/layout';
import { unnamedColumn } from '../tables/parquet/file';
import { ParquetSink, TypeFinder } from '../tables/parquet/write';
import { TableReader, type Ledger } from '../tables/reader';
import { saveStream } from '../tables/stage';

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
  for (const { source, parts, sideFile } of files) {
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
    for (const path of parts?.map((part) => join(source.path, part)) ?? [source.path]) {
      const fd = openSync(path, 'r');
      const split = {
        source: { ...source, parquet: sideFile },
        start: 0,
        read: descriptorReader(fd),
      };
      const reader = new TableReader(
        split,
        columns.map((column) => requireColumn(source, column)),
        ledger,
      );
      await reader.eachRow(visit).finally(() => closeSync(fd));
      rows += reader.rows;
    }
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
    (source.original ?? source).delimiter === ';'
      ? source.decimal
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
  const hdfs = isRemote(output) ? await workspace.hdfs() : undefined;
  const exists = hdfs
    ? (await hdfs.list(output)) !== undefined
    : output !== '-' && existsSync(output);
  if (exists && !workspace.options.overwrite)
    throw new BloomstreamError(`${output} exists already; pass --overwrite to replace it`);

  const table = await prepareTable(
    { name: 'input', paths: [input], names: [], mayBeEmpty: true, onClient: true },
    workspace,
  );
  if (table.files.length === 0) throw new BloomstreamError(`${input} is empty: it has no rows`);
  if (output === '-') return writeText(table, stdout, TIDY, workspace);

  const folder = hdfs ? workspace.draft : join(dirname(output), `.bloomstream-${process.pid}`);
  const draft = join(folder, basename(output));
  try {
    mkdirSync(folder, { recursive: true });
    const rows = await writeTable(table, draft, workspace);
    if (!hdfs) renameSync(draft, output);
    else {
      const parent = output.slice(0, output.lastIndexOf('/') + 1);
      await hdfs.mkdir(parent);
      await hdfs.put([draft], parent, exists);
    }
    return rows;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

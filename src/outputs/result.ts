import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { yielding } from '../base/interrupt';
import { MIB } from '../base/limits';
import { eachLine } from '../base/lines';
import { warn } from '../base/log';
import { childOf } from '../base/paths';
import { whileSyncing } from '../base/replace';
import { stdout, Writer } from '../base/writer';
import type { Files } from '../files';
import { formByEnding, isGzipped, resultName, type Form } from '../files/forms';
import { internalValues } from '../table/fields';
import type { Rows, WriteContext } from '../table/schema';
import { countLines } from '../wasm/lines';
import { writeCsv, writeInternal, writeTsv } from './delimited';
import type { OutputOptions } from './flags';
import { checkFree, formOf } from './place';

export interface Written {
  rows: number;
  /** Where the user will find them, unless they went to stdout. */
  file?: string;
  /** They opened a JSON object on stdout, which the summary must close. */
  inJson: boolean;
}

/** What writing a result needs of its surroundings. */
export interface OutputContext extends WriteContext {
  options: OutputOptions;
  files: Files;
  /** The folder that becomes `-o` once it is whole. */
  tempOutput: string;
}

type WriteRows = (rows: Rows, out: Writer, context: WriteContext) => Promise<void>;

export const WRITERS: Record<Form | 'internal', WriteRows> = {
  internal: writeInternal,
  tsv: writeTsv,
  csv: writeCsv,
  jsonl: async (rows, out) => (await import('./jsonl')).writeJsonLines(rows, out),
  parquet: async (...args) => (await import('../parquet/write')).writeParquet(...args),
};

/** The start of `--json`'s object. */
async function writeJsonData({ chunks }: Rows, out: Writer): Promise<void> {
  let separator = ' ';
  out.line('{"data": [');
  for await (const chunk of chunks) {
    eachLine([chunk], (line) => {
      out.line(separator + JSON.stringify(internalValues(line)));
      separator = ',';
    });
  }
}

/** Makes a writer compress with gzip, in members of a few megabytes. Call the result to write the last member. */
function compress(out: Writer): () => void {
  const { write } = out;
  let [held, bytes]: [Buffer[], number] = [[], 0];
  const endMember = (): void => {
    write(gzipSync(Buffer.concat(held)));
    [held, bytes] = [[], 0];
  };
  out.write = (piece) => {
    if (bytes >= 4 * MIB && piece.length > 0) endMember();
    held.push(Buffer.from(piece));
    bytes += piece.length;
  };
  return endMember;
}

async function fill<T>(
  path: string,
  gzip: boolean,
  write: (out: Writer) => Promise<T>,
): Promise<T> {
  using out = Writer.create(path);
  const finish = gzip ? compress(out) : undefined;
  const written = await whileSyncing(path, () => write(out));
  out.flush();
  finish?.();
  return written;
}

/** Has `write` fill the file of `--file`, the table in the folder of `-o`, or else stdout. */
export async function withResult<T>(
  context: OutputContext,
  write: (out: Writer) => Promise<T>,
  name = resultName(context.options.to),
): Promise<T> {
  const { file, output, overwrite } = context.options;
  if (output !== undefined) return fill(join(context.tempOutput, name), false, write);
  if (file === undefined) {
    const written = await write(stdout);
    stdout.flush();
    return written;
  }
  const system = context.files.of(file);
  const beside = system.workFolderFor(file);
  const folder = beside === undefined ? context.tempOutput : `${beside}-${process.pid}`;
  try {
    mkdirSync(folder, { recursive: true });
    const temporary = join(folder, 'result');
    const written = await fill(temporary, isGzipped(file), write);
    context.signal.throwIfAborted();
    await system.replace(temporary, file, () => checkFree(file, context.files, overwrite));
    return written;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Writes a table in the form and to the place that the user asked for. */
export async function writeResult(
  { chunks, schema }: Rows,
  context: OutputContext,
): Promise<Written> {
  const { options } = context;
  const { json = false, output, to } = options;
  const file = options.file ?? (output && childOf(output, resultName(to)));
  const inJson = json && file === undefined;
  let rows = 0;
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of yielding(chunks, context.signal)) {
      rows += countLines(chunk);
      yield chunk;
    }
  }
  const write = inJson ? writeJsonData : WRITERS[formOf(options) ?? 'internal'];
  await withResult(context, (out) => write({ chunks: counted(), schema }, out, context));
  if (output !== undefined && formByEnding(output))
    warn(`-o made ${output} a folder; for one file of that name, pass --file in its place`);
  return { rows, file, inJson };
}

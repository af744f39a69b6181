import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { MIB } from '../base/limits';
import { countLines, eachLine } from '../base/lines';
import { warn } from '../base/log';
import { stdout, Writer } from '../base/writer';
import { childOf } from '../files/file-system';
import { fieldValue } from '../table/fields';
import { INTERNAL } from '../table/layout';
import type { Workspace } from '../steps/workspace';
import { writeCsv, writeInternal, writeTsv } from './delimited';
import { formByEnding, isGzipped, resultName, type Form } from '../table/forms';
import { formOf, writeWhole } from './place';
import { breathe, type Chunks, type Rows } from './rows';

export interface Written {
  rows: number;
  /** Where the user will find them, unless they went to stdout. */
  file?: string;
  /** They opened a JSON object on stdout, which the summary must close. */
  inJson: boolean;
}

type WriteRows = (rows: Rows, out: Writer, workspace: Workspace) => Promise<void>;

export const WRITERS: Record<Form | 'tidy', WriteRows> = {
  tidy: writeInternal,
  tsv: writeTsv,
  csv: writeCsv,
  jsonl: async (...args) => (await import('./jsonl')).writeJsonLines(...args),
  parquet: async (...args) => (await import('../parquet/write')).writeParquet(...args),
};

/** The start of `--json`'s object. */
async function writeJsonData({ chunks }: Rows, out: Writer): Promise<void> {
  let separator = ' ';
  out.line('{"data": [');
  for await (const chunk of chunks) {
    eachLine([chunk], (line) => {
      out.line(
        separator + JSON.stringify(line.split('\t').map((each) => fieldValue(each, INTERNAL))),
      );
      separator = ',';
    });
  }
}

/** Has a writer write gzip, a member for every few megabytes. Returns what writes the last one. */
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
  const out = Writer.create(path);
  try {
    const finish = gzip ? compress(out) : undefined;
    const written = await write(out);
    out.flush();
    finish?.();
    return written;
  } finally {
    out.close();
  }
}

/** Has `write` fill the file of `--file`, the table in the folder of `-o`, or else stdout. */
export async function withResult<T>(
  workspace: Workspace,
  write: (out: Writer) => Promise<T>,
): Promise<T> {
  const { file, output, to } = workspace.options;
  if (file !== undefined)
    return writeWhole(file, workspace, (draft) => fill(draft, isGzipped(file), write));
  if (output !== undefined) return fill(join(workspace.draft, resultName(to)), false, write);
  const written = await write(stdout);
  stdout.flush();
  return written;
}

/** Writes a table's tidy rows in the form and to the place that the user asked for. */
export async function writeResult(
  chunks: Chunks,
  columns: string[] | undefined,
  workspace: Workspace,
): Promise<Written> {
  const { options } = workspace;
  const { json = false, output, to } = options;
  const file = options.file ?? (output && childOf(output, resultName(to)));
  const inJson = json && file === undefined;
  let rows = 0;
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of breathe(chunks, workspace)) {
      rows += countLines(chunk);
      yield chunk;
    }
  }
  const write = inJson ? writeJsonData : WRITERS[formOf(options) ?? 'tidy'];
  await withResult(workspace, (out) => write({ chunks: counted(), columns }, out, workspace));
  if (output !== undefined && formByEnding(output))
    warn(`-o made ${output} a folder; for one file of that name, pass --file in its place`);
  return { rows, file, inJson };
}

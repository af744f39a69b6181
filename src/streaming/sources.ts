import { readFileSync } from 'node:fs';
import { BloomstreamError, ensure } from '../base/errors';
import { pick, text, toggle, type Values } from '../base/flags';
import { warn } from '../base/log';
import { descriptorReaderAt, type Read } from '../base/read';
import { UTF8 } from '../inputs/infer/encoding';
import { DIALECT_FLAGS, type TableOptions } from '../inputs/infer/flags';
import { STDIN, stdinContext } from '../inputs/open';
import { countLinesBefore, openFiles, openSplits } from '../inputs/splits';
import type { Table, TableRequest } from '../inputs/table';
import { internalSource, type Source } from '../table/layout';
import type { OpenSplit } from '../table/reader';
import type { TextSplit } from '../table/text-chunks';
import { readDescriptors } from './descriptors';
import { RANGE_VARIABLE } from './protocol';
import { heartbeat } from './report';
import { stdinReader } from './stdin';

/** Flags of every mapper. An engine passes `--sources`; the dialect's describe a bare task's stdin. */
export const TABLE_FLAGS = {
  sources: text(),
  strict: toggle('Fail on the first bad row'),
  ...DIALECT_FLAGS,
};

export type TableFlags = Values<typeof TABLE_FLAGS>;

/** What a task that infers its input's format knows of the columns that it wants. */
export type Wanted = Pick<TableRequest, 'names' | 'wanted' | 'keepsKeys' | 'mayBeList'>;

/** A path without its scheme and host. With `lossy`, what a JVM in an ASCII locale would garble becomes `?`. */
function comparable(path: string, lossy: boolean): string {
  const bare = path.replace(/^[a-z][a-z\d+.-]*:(?:\/\/[^/]*)?/i, '');
  return lossy ? bare.replace(/[^ ->@-~]+/g, '?') : bare;
}

/** The one source with this path, or all whose split descriptors lie there. */
function sourcesOf(sources: Source[], file: string): Source[] {
  for (const lossy of [false, true]) {
    const found = sources.filter(({ path }) =>
      `${comparable(file, lossy)}/`.startsWith(`${comparable(path, lossy)}/`),
    );
    if (new Set(found.map(({ path }) => path)).size === 1) return found;
  }
  if (sources.every(({ path }) => path === sources[0].path)) return sources;
  throw new BloomstreamError(`the task's input, ${file}, is none of the step's sources`);
}

/** What a mapper is to read. */
export interface Assignment {
  /** The first of its sources. All are of one table. */
  source: Source;
  splits: AsyncIterable<OpenSplit> | Iterable<OpenSplit>;
  /** Set where this process opened the table itself. */
  table?: Table;
}

/** All of a table that was opened in this process. An empty one has a source without columns. */
export function wholeTable(table: Table, label = 'stdin'): Assignment {
  const empty = internalSource(label, label, []);
  return { source: table.files[0]?.source ?? empty, splits: openFiles(table), table };
}

/** Without `--sources`, a task infers the format of its stdin, as any command would. */
async function inferStdin(flags: TableFlags, wanted: Wanted, start: number): Promise<Assignment> {
  const { openTable } = await import('../inputs/table');
  const options: TableOptions = pick(DIALECT_FLAGS, flags);
  if (start > 0) options.header = false;
  // A guess at a code page could differ from one split to the next.
  if (!options.lines) options.encoding = UTF8;
  const request = { ...wanted, paths: [STDIN], streams: true, mayBeEmpty: true };
  const table = await openTable(request, options, stdinContext(stdinReader()));
  table.format.warnings.forEach(warn);
  const { source, splits } = wholeTable(table);
  source.label = process.env.mapreduce_map_input_file ?? source.label;
  async function* placed(): AsyncGenerator<OpenSplit> {
    for await (const split of splits) yield start > 0 ? { ...split, start } : split;
  }
  return { source, splits: placed(), table };
}

function* fedLines(split: TextSplit & { read: Read }): Generator<OpenSplit> {
  yield split;
  // Hadoop fails a task that leaves input unread.
  for (const rest = Buffer.allocUnsafe(65536); split.read(rest) > 0;);
}

/** A mapper's stdin, or what the split descriptors there name. */
export async function openAssignment(flags: TableFlags, wanted: Wanted = {}): Promise<Assignment> {
  const start = Number(process.env.mapreduce_map_input_start ?? 0);
  if (flags.sources === undefined) return inferStdin(flags, wanted, start);
  const all = JSON.parse(readFileSync(flags.sources, 'utf8')) as Source[];
  const sources = sourcesOf(all, process.env.mapreduce_map_input_file ?? '');
  const [source] = sources;
  const isFile = process.env[RANGE_VARIABLE] !== undefined;
  const linesBefore = isFile ? () => countLinesBefore(descriptorReaderAt(0), start) : undefined;
  if (source.data === undefined)
    return { source, splits: fedLines({ source, start, read: stdinReader(), linesBefore }) };
  const byId = new Map(sources.map((each) => [each.id, each]));
  const splits = readDescriptors().map(({ id, ...split }) => {
    const named = byId.get(id);
    ensure(named !== undefined, "a split descriptor names none of the step's sources");
    return { ...split, source: named };
  });
  return { source, splits: openSplits(splits, heartbeat) };
}

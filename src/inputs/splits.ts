/** The splits of a table's files: where they can be cut, and opening one. */
import { MAX_LINE_BYTES, MIB } from '../base/limits';
import { lineChunks } from '../base/lines';
import { warn } from '../base/log';
import { rangeReader, type AsyncReadAt, type Chunks, type ReadAt, type Stream } from '../base/read';
import { plural, range, sum } from '../base/units';
import { closeArchives, unpack } from '../compression/unpack';
import { fileReader, openFile } from '../files/open';
import { cutFile, type SizedSplit, type Split } from '../files/splits';
import { allColumns } from '../table/columns';
import { warnOfDoubts } from '../table/doubts';
import { RecordJoiner, StrayQuote } from '../table/fields';
import type { Dialect, Source } from '../table/layout';
import { Projection } from '../table/projection';
import { TableReader, type OpenSplit } from '../table/reader';
import { countLines } from '../wasm/lines';
import { UTF8 } from './infer/encoding';
import { recode } from './infer/recode';
import type { Table, TableFile } from './table';

/** Each task that shares a compressed file unpacks all that comes before its split, so few do. */
const MAX_SHARERS = 4;
const SHARED_BYTES = 2 * MIB;

/** Whether a record ends with the line; undefined if the text cannot be read so. */
function isClosedBy(joiner: RecordJoiner, line: string): boolean | undefined {
  try {
    joiner.take(line);
    return joiner.length > MAX_LINE_BYTES ? undefined : !joiner.open;
  } catch (error) {
    if (error instanceof StrayQuote) return undefined;
    throw error;
  }
}

/**
 * Finds the start of a record in lines that may begin inside quotes. It parses them under both
 * assumptions, until one proves impossible or both end a record at the same line.
 */
function recordStart(lines: string, dialect: Dialect, isAll: boolean): number | undefined {
  if (!dialect.quoted || dialect.syntax !== undefined) return 0;
  if (!lines.includes('"')) return isAll ? 0 : undefined;
  const [outside, inside] = [new RecordJoiner(dialect), new RecordJoiner(dialect)];
  inside.take('"');
  let firstEnd: number | undefined;
  for (const { 0: whole, 1: line, index } of lines.matchAll(/([^\r\n]*)(?:\r\n?|\n)/g)) {
    const [asOutside, asInside] = [isClosedBy(outside, line), isClosedBy(inside, line)];
    if (asInside) firstEnd ??= index + whole.length;
    if (asInside === undefined) return 0;
    if (asOutside === undefined) return firstEnd;
    if (asOutside && asInside) return index + whole.length;
  }
  return undefined;
}

/**
 * Cuts text into splits of about `goal` bytes; the first has the header. Unless `sure`, a MiB without a
 * quote is assumed to be outside quotes. If that is wrong, the task before finds its last record open, and fails.
 */
export async function cutText(
  { source, bytes, format }: TableFile,
  read: AsyncReadAt,
  goal: number,
  sure: boolean,
): Promise<SizedSplit[]> {
  if (source.packing) {
    const count = Math.min(Math.round(bytes / Math.max(goal, SHARED_BYTES)), MAX_SHARERS) || 1;
    const edge = (i: number): number => (i === count ? Infinity : Math.floor((bytes * i) / count));
    return range(count).map((i) => ({ start: edge(i), end: edge(i + 1), bytes: bytes / count }));
  }
  const splits = await cutFile(read, bytes, goal, {
    // `top` is decoded text, and lacks any byte-order mark, so this errs towards a later place.
    from: Buffer.byteLength(format?.top ?? '') + 3,
    recordStart: (lines, isAll) => recordStart(lines, source, isAll),
    widest: sure ? undefined : MIB,
    keepsCr: source.verbatim,
  });
  return splits.map((split) => ({ ...split, bytes: split.end - split.start }));
}

export function countLinesBefore(read: ReadAt, position: number): number {
  return sum(Array.from(lineChunks(rangeReader(read, 0, position)), countLines));
}

/** Opens splits one after the other. Each is closed when the next is asked for. `onRead` hears of compressed bytes. */
export async function* openSplits(
  splits: Iterable<Split & { source: Source; stream?: Stream }>,
  onRead?: (bytes: number) => void,
): AsyncGenerator<OpenSplit> {
  for (const { source, start, end, stream } of splits) {
    const { label, packing, data: path = source.path } = source;
    if (stream) yield { source, start, read: recode(stream, packing?.encoding ?? UTF8) };
    else if (packing) {
      const readFile = fileReader(path);
      const read: ReadAt = (target, position) => {
        const count = readFile(target, position);
        onRead?.(count);
        return count;
      };
      const text = recode(unpack({ label, path, read }, packing.layers), packing.encoding);
      yield { source, start, end, read: text };
    } else {
      using read = openFile(path);
      if (source.parquet) {
        yield (await import('../parquet/read/lines')).parquetSplit(source, read, { start, end });
        continue;
      }
      const linesBefore = (): number => countLinesBefore(read, start);
      yield { source, start, read: rangeReader(read, start, end), linesBefore };
    }
  }
  await closeArchives();
}

/** Each file of a table as one split. */
export function openFiles({ files }: Pick<Table, 'files'>): AsyncGenerator<OpenSplit> {
  return openSplits(
    files.map(({ source, input }) => ({ source, start: 0, end: Infinity, stream: input?.stream })),
  );
}

/** All rows of a table in the internal format. A bad row has nowhere to go, and so is an error. */
export async function* normalizedRows(table: Table, total = { rows: 0 }): Chunks {
  let projection: Projection | undefined;
  for await (const split of openFiles(table)) {
    const { source } = split;
    const reader = new TableReader(split, source.choices ?? allColumns(source));
    yield* (projection ??= Projection.whole(reader.columns.length)).pages(reader);
    warnOfDoubts(reader.doubts.keys());
    total.rows += reader.rows;
    if (reader.blankRows > 0)
      warn(`${source.label}: left out ${plural(reader.blankRows, 'row')} of bare delimiters`);
  }
}

/** Whether each row stands whole in a line of its file, and all files write their lines alike. */
export function standsInLines({ files }: Table): boolean {
  const formatOf = ({ delimiter, syntax, escaped, backslash }: Source): string =>
    JSON.stringify([delimiter, syntax, escaped, backslash]);
  if (files.every(({ source }) => source.verbatim)) return true;
  return files.every(
    ({ source }) =>
      !source.parquet &&
      formatOf(source) === formatOf(files[0].source) &&
      (!source.own || source.syntax === 'json'),
  );
}

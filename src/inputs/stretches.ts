/** Where a text file can be cut, so that tasks read it where it lies. */
import { MAX_LINE_BYTES, MIB } from '../base/limits';
import type { FileSystem } from '../files/file-system';
import type { Content } from '../compression/archives';
import type { TextFormat } from './infer/inspect';
import { RecordJoiner, StrayQuote } from '../table/fields';
import type { Dialect } from '../table/layout';
import type { TableFile } from './table';

type Stretches = NonNullable<TableFile['stretches']>;

/** Each task that shares a packed file unpacks all that comes before its part, so few do. */
const MAX_SHARERS = 4;
const SHARED_BYTES = 2 * MIB;
const [FIRST_WINDOW, REMOTE_WINDOW] = [65536, MIB];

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
 * A place in whole lines at which a record starts, though they may open inside quotes. They are read
 * both ways, until one way proves impossible or both end a record together. `isAll` says that no quote follows.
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
 * The start of a record soon after `offset`, or undefined. Unless `sure`, a MiB without a quote is
 * taken to be outside quotes; if it is not, the task before finds its last record open, and fails.
 */
async function cutAfter(
  offset: number,
  file: Content,
  system: FileSystem,
  dialect: Dialect,
  sure: boolean,
): Promise<number | undefined> {
  const widest = sure ? 2 * MAX_LINE_BYTES : REMOTE_WINDOW;
  for (let size = FIRST_WINDOW; ; size = Math.min(16 * size, widest)) {
    const bytes = await system.range(file.path, offset, Math.min(offset + size, file.bytes));
    const isLast = offset + size >= file.bytes;
    // The file's last line may lack its end.
    const text = bytes.toString('latin1') + (isLast ? '\n' : '');
    const isAll = size === widest || isLast;
    // A CR in last place may be half of a CRLF.
    const lines = /(?<=\n|\r(?!\n))[^]*(?:\n|\r(?=[^\n]))/.exec(text);
    const start = lines ? recordStart(lines[0], dialect, isAll) : undefined;
    if (lines && start !== undefined) return offset + lines.index + start;
    if (isAll) return undefined;
  }
}

function between(edges: number[], total: number): Stretches {
  return edges
    .slice(1)
    .map((end, i) => ({ start: edges[i], end, bytes: Math.min(end, total) - edges[i] }));
}

/** Stretches of whole records, each of about `goal` bytes. The first has all that is above the rows. */
export async function plainStretches(
  file: Content,
  system: FileSystem,
  { layout, top }: TextFormat,
  goal: number,
  sure: boolean,
): Promise<Stretches> {
  const pieces = Math.round(file.bytes / goal);
  // The top was decoded, and a byte that is not UTF-8 has grown by that; so has a mark shrunk.
  const firstRow = Buffer.byteLength(top) + 3;
  const edges = [0];
  for (let piece = 1; piece < pieces; piece++) {
    const offset = Math.max(
      Math.floor((file.bytes * piece) / pieces),
      edges[edges.length - 1],
      firstRow,
    );
    const cut =
      offset < file.bytes ? await cutAfter(offset, file, system, layout, sure) : undefined;
    if (cut !== undefined && cut < file.bytes) edges.push(cut);
  }
  return between([...edges, file.bytes], file.bytes);
}

/** Shares of a packed file's text, which has about `bytes`. */
export function packedStretches(bytes: number, goal: number): Stretches {
  const pieces = Math.max(
    1,
    Math.min(Math.round(bytes / Math.max(goal, SHARED_BYTES)), MAX_SHARERS),
  );
  const edges = Array.from({ length: pieces }, (_, piece) => Math.floor((bytes * piece) / pieces));
  return between([...edges, Infinity], bytes);
}

import { CR, LF } from './ascii';
import { BloomstreamError } from './errors';
import { MAX_LINE_BYTES, MIB } from './limits';
import { unifyLineEnds, type LineEnds, type StripReturns } from './line-ends';
import { descriptorReader, openDescriptor, type Read, type Stream } from './read';
import { formatBytes } from './units';

const MARGIN_BYTES = 128;
/** Room for the longest line, its line end, and the kernel's reads past a chunk. */
export const CHUNK_BUFFER_BYTES = MAX_LINE_BYTES + MARGIN_BYTES;

export function lineTooLong(): BloomstreamError {
  const limit = formatBytes(MAX_LINE_BYTES);
  return new BloomstreamError(`a line is longer than the limit of ${limit}; is this a table?`);
}

export interface ChunkOptions {
  /** Where chunks are laid, each from its start. It is at least CHUNK_BUFFER_BYTES long. A longer one lets `bytes` pass the limit of a line. */
  buffer?: Buffer;
  /** How much to gather before a chunk is handed on. */
  bytes?: number;
  /** How many bytes of some lines are whole records. The rest waits for more. */
  records?: (lines: Buffer, isLast: boolean) => number;
  /** Only LF ends a line, and a CR is a byte like any other. */
  keepsCr?: boolean;
  /** Is told how the line ends were written. */
  ends?: LineEnds;
  /** A quicker way for the usual CRLF. */
  strip?: StripReturns;
  /** The failure for a line, or an open record, past the limit. */
  tooLong?: (isOpen: boolean) => unknown;
}

/** Gathers bytes, and cuts them into chunks of whole lines. */
class Chunker {
  private buffer: Buffer;
  private filled = 0;
  /** What the last cut left: whole lines of an open record, and the bytes after them. */
  private open = { start: 0, end: 0 };
  private cutAt = 0;
  /** How full the buffer should be before the next cut. */
  private enough = 0;

  constructor(private readonly options: ChunkOptions) {
    // A large buffer sets off a full garbage collection, so it waits until a line needs it.
    this.buffer =
      options.buffer ?? Buffer.allocUnsafeSlow(2 * Math.max(options.bytes ?? MIB, 65536));
  }

  /** Where the next bytes go. This overwrites the last chunk. */
  space(): Buffer {
    const { bytes = MIB, tooLong = lineTooLong, buffer } = this.options;
    const most = Math.max(
      MAX_LINE_BYTES + 2,
      Math.min(bytes, (buffer?.length ?? 0) - MARGIN_BYTES),
    );
    if (this.enough === 0) {
      const kept = this.buffer.copy(this.buffer, 0, this.open.start, this.open.end);
      this.options.ends?.carry(this.open.start, this.open.end);
      this.filled = kept + this.buffer.copy(this.buffer, kept, this.cutAt, this.filled);
      if (this.filled > MAX_LINE_BYTES + 1) throw tooLong(kept > 0);
      this.enough = Math.min(this.filled + Math.max(bytes, kept), most);
    }
    const end = Math.min(Math.max(this.enough, this.filled + 65536), most);
    if (end >= this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.min(2 * end, CHUNK_BUFFER_BYTES));
      this.buffer.copy(larger, 0, 0, this.filled);
      this.buffer = larger;
    }
    return this.buffer.subarray(this.filled, end);
  }

  /** Records that `count` bytes were read into the space. Returns whether there is enough for a chunk. */
  add(count: number): boolean {
    return (this.filled += count) >= this.enough;
  }

  /** The whole lines so far, which may be none. */
  cut(isLast: boolean): Buffer {
    if (isLast && this.filled > 0 && this.buffer[this.filled - 1] !== LF)
      this.buffer[this.filled++] = LF;
    const held = this.buffer.subarray(0, this.filled);
    const firstCr = this.options.keepsCr ? -1 : held.indexOf(CR);
    // A CR in last place may be half of a CRLF, so it waits for the next byte.
    const lastCr = firstCr < 0 || held.length < 2 ? -1 : held.lastIndexOf(CR, held.length - 2);
    this.cutAt = Math.max(held.lastIndexOf(LF), lastCr) + 1;
    const [ended, from] = [held.subarray(0, this.cutAt), firstCr < this.cutAt ? firstCr : -1];
    const { ends, strip } = this.options;
    const lines = ends?.unify(ended, from, strip) ?? unifyLineEnds(ended, from, strip);
    const whole = lines.length === 0 ? 0 : (this.options.records?.(lines, isLast) ?? lines.length);
    [this.open, this.enough] = [{ start: whole, end: lines.length }, 0];
    return lines.subarray(0, whole);
  }
}

/**
 * Cuts the input into chunks of whole lines, each ended by LF. As in Hadoop, LF, CRLF and a lone
 * CR all end a line, and so does the end of the input. A chunk lasts until the next is asked for.
 */
export function* lineChunks(read: Read, options: ChunkOptions = {}): Generator<Buffer, void> {
  const chunker = new Chunker(options);
  for (let count = -1; count !== 0;) {
    count = read(chunker.space());
    const chunk = chunker.add(count) || count === 0 ? chunker.cut(count === 0) : undefined;
    if (chunk?.length) yield chunk;
  }
}

/** As `lineChunks`, for any stream. Whole lines are handed on whenever the input pauses. */
export async function* streamedLineChunks(
  input: Stream,
  options: ChunkOptions = {},
): AsyncGenerator<Buffer, void> {
  if (typeof input === 'function') return yield* lineChunks(input, options);
  const chunker = new Chunker(options);
  for await (const bytes of input) {
    for (let at = 0; at < bytes.length;) {
      const count = bytes.copy(chunker.space(), 0, at);
      at += count;
      const chunk = chunker.add(count) || at === bytes.length ? chunker.cut(false) : undefined;
      if (chunk?.length) yield chunk;
    }
  }
  chunker.space();
  const last = chunker.cut(true);
  if (last.length > 0) yield last;
}

export function* fileChunks(path: string, options?: ChunkOptions): Generator<Buffer> {
  using file = openDescriptor(path);
  yield* lineChunks(descriptorReader(file.fd), options);
}

/** Each line as bytes, without its end; valid until its chunk is left. */
export function* byteLines(chunks: Iterable<Buffer>): Generator<Buffer> {
  for (const chunk of chunks) {
    for (let start = 0; start < chunk.length;) {
      const end = chunk.indexOf(LF, start);
      yield chunk.subarray(start, end);
      start = end + 1;
    }
  }
}

export function eachLine(chunks: Iterable<Buffer>, visit: (line: string) => void): void {
  for (const chunk of chunks) {
    const text = chunk.toString();
    for (let start = 0; start < text.length;) {
      const end = text.indexOf('\n', start);
      visit(text.slice(start, end));
      start = end + 1;
    }
  }
}

/** All lines of a small input. */
export function allLines(chunks: Iterable<Buffer>): string[] {
  const lines: string[] = [];
  eachLine(chunks, (line) => lines.push(line));
  return lines;
}

export function readLines(path: string): string[] {
  return allLines(fileChunks(path));
}

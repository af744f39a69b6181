import { closeSync, openSync, readSync } from 'node:fs';
import { BloomstreamError, errorCode } from './errors';
import { MAX_LINE_BYTES, MIB } from './limits';
import { formatBytes } from './units';

export const TAB = 9;
export const LF = 10;
export const CR = 13;

/** Fills the start of `target` and returns how much it filled; 0 means the end. */
export type Read = (target: Uint8Array) => number;

/** Room for the longest line, its line end, and the kernel's reads past a chunk. */
export const CHUNK_BUFFER_BYTES = MAX_LINE_BYTES + 128;

/** Repeats a system call while its descriptor, set not to block by someone else, is not ready. */
export function whenReady(call: () => number): number {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export function descriptorReader(fd: number): Read {
  return (target) => whenReady(() => readSync(fd, target, 0, target.length, null));
}

export function rangeReader(fd: number, start: number, end: number): Read {
  let at = start;
  return (target) => {
    const count = at < end ? readSync(fd, target, 0, Math.min(target.length, end - at), at) : 0;
    at += count;
    return count;
  };
}

/** Reads until `target` is full or the input ends. */
export function readFully(read: Read, target: Buffer): Buffer {
  let filled = 0;
  while (filled < target.length) {
    const count = read(target.subarray(filled));
    if (count === 0) break;
    filled += count;
  }
  return target.subarray(0, filled);
}

/** A reader that gives back `head`, already taken from `read`, before going on. */
export function unread(head: Buffer, read: Read): Read {
  let at = 0;
  return (target) => {
    if (at === head.length) return read(target);
    const count = head.copy(target, 0, at);
    at += count;
    return count;
  };
}

export function readHead(path: string, bytes: number): Buffer {
  const fd = openSync(path, 'r');
  try {
    return readFully(descriptorReader(fd), Buffer.allocUnsafe(bytes));
  } finally {
    closeSync(fd);
  }
}

export function lineTooLong(): BloomstreamError {
  const limit = formatBytes(MAX_LINE_BYTES);
  return new BloomstreamError(`a line is longer than the limit of ${limit}; is this a table?`);
}

/** Turns CRLF and CR into LF, in place. */
export function unifyLineEnds(chunk: Buffer, firstCr = chunk.indexOf(CR)): Buffer {
  if (firstCr < 0) return chunk;
  let to = firstCr;
  for (let from = firstCr; from < chunk.length; from++) {
    const byte = chunk[from];
    if (byte === CR && chunk[from + 1] === LF) from++;
    chunk[to++] = byte === CR ? LF : byte;
  }
  return chunk.subarray(0, to);
}

export interface ChunkOptions {
  /** Where chunks are laid, each from its start; at least CHUNK_BUFFER_BYTES long. */
  buffer?: Buffer;
  /** How much to gather before a chunk is handed on. */
  bytes?: number;
}

/**
 * Cuts the input into chunks of whole lines, each ended by LF. As in Hadoop, LF, CRLF and a lone
 * CR all end a line, and so does the end of the input. A chunk lasts until the next is asked for.
 */
export function* lineChunks(read: Read, options: ChunkOptions = {}): Generator<Buffer> {
  const { bytes = MIB } = options;
  // A large buffer sets off a full garbage collection, so it waits until a line needs it.
  let buffer = options.buffer ?? Buffer.allocUnsafeSlow(2 * Math.max(bytes, 65536));
  let filled = 0;
  for (let ended = false; !ended;) {
    if (filled > MAX_LINE_BYTES + 1) throw lineTooLong();
    const room = Math.min(filled + Math.max(bytes, 65536), MAX_LINE_BYTES + 2);
    if (room >= buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.min(2 * room, CHUNK_BUFFER_BYTES));
      buffer.copy(larger, 0, 0, filled);
      buffer = larger;
    }
    const enough = Math.min(filled + bytes, room);
    while (filled < enough && !ended) {
      const count = read(buffer.subarray(filled, room));
      filled += count;
      ended = count === 0;
    }
    if (ended && filled > 0 && buffer[filled - 1] !== LF) buffer[filled++] = LF;

    const held = buffer.subarray(0, filled);
    const firstCr = held.indexOf(CR);
    // A CR in last place may be half of a CRLF, so it waits for the next byte.
    const lastCr = firstCr < 0 || filled < 2 ? -1 : held.lastIndexOf(CR, filled - 2);
    const cut = Math.max(held.lastIndexOf(LF), lastCr) + 1;
    if (cut === 0) continue;
    const chunk = held.subarray(0, cut);
    yield firstCr >= 0 && firstCr < cut ? unifyLineEnds(chunk, firstCr) : chunk;
    filled = buffer.copy(buffer, 0, cut, filled);
  }
}

export function* fileChunks(path: string, options?: ChunkOptions): Generator<Buffer> {
  const fd = openSync(path, 'r');
  try {
    yield* lineChunks(descriptorReader(fd), options);
  } finally {
    closeSync(fd);
  }
}

export function countLines(chunk: Buffer): number {
  let lines = 0;
  for (let at = 0; at < chunk.length; at++) if (chunk[at] === LF) lines++;
  return lines;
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

/** All lines of a small file. */
export function readLines(path: string): string[] {
  const lines: string[] = [];
  eachLine(fileChunks(path), (line) => lines.push(line));
  return lines;
}

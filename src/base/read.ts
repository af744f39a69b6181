/** Reading bytes: at any position of a file, or in order from a stream. Each way may block or not. */
import { closeSync, openSync, readSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from './errors';
import { MIB } from './limits';

/** Fills `target` from `position` on. Returns how much it filled, which is less only at the file's end. */
export type ReadAt = (target: Uint8Array, position: number) => number;
export type AsyncReadAt = (target: Uint8Array, position: number) => number | Promise<number>;
export type OpenFile = ReadAt & Disposable;

/** Fills the start of `target` with the next bytes, and returns how many; 0 means the end. */
export type Read = (target: Uint8Array) => number;
export type Chunks = AsyncIterable<Buffer>;
export type Stream = Read | Chunks;

/** Most readers want only a file's head, so chunks start small. */
const [FIRST_CHUNK_BYTES, CHUNK_BYTES] = [MIB / 16, 2 * MIB];

/** Blocks the thread. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Repeats a system call while its descriptor, set not to block by someone else, is not ready. */
export function whenReady(call: () => number): number {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      pause(1);
    }
  }
}

export function descriptorReader(fd: number): Read {
  return (target) => whenReady(() => readSync(fd, target, 0, target.length, null));
}

/** Reads until `target` is full or the input ends. */
export function readFully<T extends Uint8Array>(read: Read, target: T): T {
  let filled = 0;
  for (let count; filled < target.length && (count = read(target.subarray(filled))) > 0;)
    filled += count;
  return target.subarray(0, filled) as T;
}

/** `read` may give less than it is asked for. */
export function rangeReader(read: ReadAt, start = 0, end = Infinity): Read {
  return (target) => {
    const count = start < end ? read(target.subarray(0, end - start), start) : 0;
    start += count;
    return count;
  };
}

export function descriptorReaderAt(fd: number): ReadAt {
  const readSome: ReadAt = (target, position) => readSync(fd, target, 0, target.length, position);
  return (target, position) => readFully(rangeReader(readSome, position), target).length;
}

/** A descriptor that `using` closes. */
export function openDescriptor(path: string, flags = 'r'): { fd: number } & Disposable {
  const fd = openSync(path, flags);
  return { fd, [Symbol.dispose]: () => closeSync(fd) };
}

export function openLocal(path: string): OpenFile {
  const file = openDescriptor(path);
  return Object.assign(descriptorReaderAt(file.fd), file);
}

export async function readRange(read: AsyncReadAt, start: number, end: number): Promise<Buffer> {
  const target = Buffer.allocUnsafeSlow(end - start);
  return target.subarray(0, await read(target, start));
}

export async function* rangeChunks(read: AsyncReadAt, start = 0, end = Infinity): Chunks {
  for (let size = FIRST_CHUNK_BYTES; start < end; size = Math.min(2 * size, CHUNK_BYTES)) {
    const chunk = await readRange(read, start, Math.min(start + size, end));
    if (chunk.length > 0) yield chunk;
    if (chunk.length < size) return;
    start += size;
  }
}

/** The same without waiting, in one buffer: a piece lasts until the next is asked for. */
export function* rangePieces(read: ReadAt, start = 0, end = Infinity): Generator<Buffer> {
  const [next, buffer] = [
    rangeReader(read, start, end),
    Buffer.allocUnsafe(Math.min(end - start, MIB)),
  ];
  for (let count; (count = next(buffer)) > 0;) yield buffer.subarray(0, count);
}

export function toChunks(stream: Stream): Chunks {
  if (typeof stream !== 'function') return stream;
  return rangeChunks((target) => readFully(stream, target).length);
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
  using file = openDescriptor(path);
  return readFully(descriptorReader(file.fd), Buffer.allocUnsafe(bytes));
}

/** Joins chunks that follow each other closely: a flood makes large batches, and a trickle does not wait. */
export async function* coalesced(input: Chunks, bytes = 8 * MIB): Chunks {
  const chunks = input[Symbol.asyncIterator]();
  let held: Buffer[] = [];
  for (let [length, pending] = [0, chunks.next()]; ;) {
    const next = await (held.length > 0 ? Promise.race([pending, sleep(2)]) : pending);
    if (next && !next.done) {
      length += next.value.length;
      held.push(next.value);
      // It may fail while the joined chunks are being used, before anything awaits it.
      (pending = chunks.next()).catch(() => {});
      if (length < bytes) continue;
    }
    if (held.length > 0) yield Buffer.concat(held);
    if (next?.done) return;
    [held, length] = [[], 0];
  }
}

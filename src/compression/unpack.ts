import { crc32 } from 'node:zlib';
import { rangeChunks, type AsyncReadAt, type Chunks } from '../base/read';
import { damaged, decompress } from './codecs';
import type { Decoding } from './kinds';

export interface CompressedFile {
  label: string;
  /** The same for all members of one archive. */
  path: string;
  read: AsyncReadAt;
}

/** The decompressed stream of the last archive that was read. Its next member continues from here, and need not start over. */
let parked: { name: string; chunks: AsyncIterator<Buffer>; at: number; rest: Buffer } | undefined;

/** Ends the stream that is kept for an archive's next member. */
export async function closeArchives(): Promise<void> {
  // Closing a nested archive parks the stream of the outer one, which must be closed in turn.
  while (parked) {
    const { chunks } = parked;
    parked = undefined;
    await chunks.return?.();
  }
}

function streamName(file: CompressedFile, layers: Decoding[]): string {
  return JSON.stringify([file.path, layers]);
}

async function* member(
  file: CompressedFile,
  outer: Decoding[],
  start: number,
  end: number,
): AsyncGenerator<Buffer> {
  const name = streamName(file, outer);
  if (parked?.name !== name || parked.at > start) await closeArchives();
  const cursor = parked ?? {
    name,
    chunks: decode(file, outer)[Symbol.asyncIterator](),
    at: 0,
    rest: Buffer.alloc(0),
  };
  parked = undefined;
  try {
    while (cursor.at < end) {
      if (cursor.rest.length === 0) {
        const next = await cursor.chunks.next();
        if (next.done) throw damaged(file.label, 'tar');
        cursor.rest = next.value;
      }
      const { at } = cursor;
      const bytes = cursor.rest.subarray(0, (at < start ? start : end) - at);
      [cursor.at, cursor.rest] = [at + bytes.length, cursor.rest.subarray(bytes.length)];
      if (at >= start) yield bytes;
    }
  } finally {
    await closeArchives();
    parked = cursor;
  }
}

async function* checked(input: Chunks, crc: number, label: string): AsyncGenerator<Buffer> {
  let found = 0;
  for await (const bytes of input) {
    if (bytes.length > 0) found = crc32(bytes, found);
    yield bytes;
  }
  if (found !== crc) throw damaged(label, 'zip');
}

function decode(file: CompressedFile, layers: Decoding[]): Chunks {
  const [outer, last] = [layers.slice(0, -1), layers.at(-1)];
  if (!last) return rangeChunks(file.read);
  if ('codec' in last) return decompress(decode(file, outer), last.codec, file.label);
  if ('crc' in last) return checked(decode(file, outer), last.crc, file.label);
  return outer.length === 0
    ? rangeChunks(file.read, last.start, last.end)
    : member(file, outer, last.start, last.end);
}

/** What lies under these layers, unpacked as it is read. Nothing is written anywhere. */
export async function* unpack(file: CompressedFile, layers: Decoding[]): AsyncGenerator<Buffer> {
  yield* decode(file, layers);
}

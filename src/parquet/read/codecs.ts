import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { CompressionCodec } from 'hyparquet';
import { byLibrary, ensureIntact, Unsupported } from '../../base/errors';
import { ZstdDecoder } from '../../compression/zstd';
import type { Heap } from '../../wasm/memory';

/** Unpacks the bytes from `from` to `end`, and says whether they fill `to` to `limit` exactly. */
type Unpack = (heap: Heap, from: number, end: number, to: number, limit: number) => unknown;

/** One that has finished its last page without an error. */
let idleZstd: ZstdDecoder | undefined;

function* unzstd(packed: Buffer): Generator<Buffer> {
  const decoder = idleZstd ?? new ZstdDecoder();
  idleZstd = undefined;
  yield* decoder.push(packed);
  decoder.end();
  idleZstd = decoder;
}

function byPieces(pieces: (packed: Buffer, bytes: number) => Iterable<Buffer>): Unpack {
  return (heap, from, end, to, limit) => {
    for (const piece of pieces(heap.view(from, end - from), limit - to)) {
      if (to + piece.length > limit) return false;
      to += piece.copy(heap.memory, to);
    }
    return to === limit;
  };
}

const rawLz4: Unpack = ({ calls }, from, end, to, limit) =>
  calls.unlz4(from, end, to, limit) === limit;

/** Hadoop's blocks. Each is its unpacked size, and chunks that follow their own sizes. Some writers left all sizes out. */
const framedLz4: Unpack = (heap, from, end, to, limit) => {
  const { memory, calls } = heap;
  let [at, filled, blockEnd] = [from, to, to];
  while (at + 4 <= end && filled > 0) {
    const size = memory.readUInt32BE(at);
    at += 4;
    if (filled === blockEnd) blockEnd += size;
    else
      filled =
        at + size <= end && blockEnd <= limit ? calls.unlz4(at, (at += size), filled, blockEnd) : 0;
  }
  return (at === end && filled === limit) || rawLz4(heap, from, end, to, limit);
};

const CODECS: Partial<Record<CompressionCodec, Unpack>> = {
  SNAPPY: ({ calls }, ...places) => calls.unsnappy(...places),
  LZ4_RAW: rawLz4,
  LZ4: framedLz4,
  ZSTD: byPieces(unzstd),
  GZIP: byPieces((packed, bytes) => [
    byLibrary(() => gunzipSync(packed, { maxOutputLength: bytes })),
  ]),
  BROTLI: byPieces((packed, bytes) => [
    byLibrary(() => brotliDecompressSync(packed, { maxOutputLength: bytes })),
  ]),
};

export function unpackPage(
  codec: CompressionCodec,
  ...[heap, ...places]: Parameters<Unpack>
): void {
  const unpack = CODECS[codec];
  if (!unpack) throw new Unsupported(`the codec ${codec}`);
  ensureIntact(unpack(heap, ...places), `a page's ${codec} data is unsound`);
}

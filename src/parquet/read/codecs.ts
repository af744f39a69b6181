import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { CompressionCodec } from 'hyparquet';
import { byLibrary, ensureIntact } from '../../base/errors';
import { ZstdDecoder } from '../../compression/zstd';
import type { Heap } from '../../wasm/memory';
import { Unsupported } from '../errors';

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

/** Hadoop's blocks, each after its two sizes. Some writers left the sizes out. */
const framedLz4: Unpack = ({ memory, calls }, from, end, to, limit) => {
  let [at, filled] = [from, to];
  while (at + 8 <= end) {
    const [next, full] = [at + 8 + memory.readUInt32BE(at + 4), filled + memory.readUInt32BE(at)];
    if (next > end || full > limit || !calls.unlz4(at + 8, next, filled, full)) break;
    [at, filled] = [next, full];
  }
  return (at === end && filled === limit) || calls.unlz4(from, end, to, limit);
};

const CODECS: Partial<Record<CompressionCodec, Unpack>> = {
  SNAPPY: ({ calls }, ...places) => calls.unsnappy(...places),
  LZ4_RAW: ({ calls }, ...places) => calls.unlz4(...places),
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

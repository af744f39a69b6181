import { PassThrough, pipeline as pipe, Readable, type Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';
import { createGunzip, createInflateRaw } from 'node:zlib';
import { BloomstreamError, Corrupt, errorCode, Unsupported } from '../base/errors';
import { MIB } from '../base/limits';
import type { Chunks } from '../base/read';
import type { FrameDecoder } from './decoder';
import type { Codec } from './kinds';
import { XzDecoder } from './xz';
import { ZstdDecoder } from './zstd';

/** No more is inflated at a time, since it may grow a thousandfold. */
const PIECE_BYTES = 65536;

/** Node's gunzip stops, without a word, at the zeros that may pad a member. This goes on after them. */
class Gunzip {
  private readonly engine = createGunzip({ chunkSize: MIB / 2 });
  private readonly ended = finished(this.engine);
  private out: Buffer[] = [];

  constructor() {
    this.engine.on('data', (bytes: Buffer) => this.out.push(bytes));
    this.ended.catch(() => {});
  }

  /** Returns how many of the bytes it took. */
  async write(bytes: Buffer): Promise<number> {
    const { engine } = this;
    const before = engine.bytesWritten;
    await new Promise((resolve, reject) => {
      engine.once('error', reject).write(bytes, () => resolve(engine.off('error', reject)));
    });
    return engine.bytesWritten - before;
  }

  async end(): Promise<void> {
    this.engine.end();
    await this.ended;
  }

  take(): Buffer[] {
    return this.out.splice(0);
  }
}

async function* gunzip(input: Chunks): AsyncGenerator<Buffer> {
  let member: Gunzip | undefined;
  for await (let bytes of input) {
    while (bytes.length > 0) {
      const start = member ? 0 : bytes.findIndex((byte) => byte !== 0);
      if (start < 0) break;
      const piece = bytes.subarray(start, start + PIECE_BYTES);
      member ??= new Gunzip();
      const taken = await member.write(piece);
      if (taken < piece.length) await member.end();
      yield* member.take();
      if (taken < piece.length) member = undefined;
      bytes = bytes.subarray(start + taken);
    }
  }
  await member?.end();
  yield* member?.take() ?? [];
}

function through(input: Chunks, decoder: Duplex): Chunks {
  const output = new PassThrough();
  pipe(Readable.from(input, { highWaterMark: 1 }), decoder, output, () => {});
  return output;
}

/** Runs a library's decoder, which refuses bytes by throwing anything. A failure of its input passes as it is. */
export async function* byStreamLibrary<T>(
  input: Chunks,
  decode: (input: Chunks) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const chunks = input[Symbol.asyncIterator]();
  let failure: Error | undefined;
  const watched: AsyncIterator<Buffer> = {
    next: () => chunks.next().catch((error: Error) => Promise.reject((failure = error))),
    return: async () => (await chunks.return?.()) ?? { done: true, value: undefined },
  };
  try {
    yield* decode({ [Symbol.asyncIterator]: () => watched });
  } catch (error) {
    throw failure ?? new Corrupt((error as Error).message);
  }
}

async function* byDecoder(input: Chunks, decoder: FrameDecoder): AsyncGenerator<Buffer> {
  for await (const bytes of input)
    for (const piece of decoder.push(bytes)) yield Buffer.from(piece);
  decoder.end();
}

async function* unbzip2(input: Chunks): AsyncGenerator<Buffer> {
  const { default: decoder } = await import('unbzip2-stream');
  yield* byStreamLibrary(input, (packed) => through(packed, decoder()));
}

const DECODERS: Record<Codec, (input: Chunks) => Chunks> = {
  gzip: gunzip,
  deflate: (input) => through(input, createInflateRaw({ chunkSize: MIB / 4 })),
  bzip2: unbzip2,
  zstd: (input) => byDecoder(input, new ZstdDecoder()),
  xz: (input) => byDecoder(input, new XzDecoder()),
};

export function damaged(label: string, kind: string): BloomstreamError {
  return new BloomstreamError(`${label} is a truncated or damaged ${kind} archive; fetch it again`);
}

export async function* decompress(
  input: Chunks,
  codec: Codec,
  label: string,
): AsyncGenerator<Buffer> {
  try {
    yield* DECODERS[codec](input);
  } catch (error) {
    if (error instanceof Unsupported) throw error.in(label);
    if (error instanceof Corrupt && codec === 'zstd')
      throw new BloomstreamError(`${label} cannot be unpacked: ${error.message}`);
    const isDamage = error instanceof Corrupt || errorCode(error)?.startsWith('Z_');
    throw isDamage ? damaged(label, codec === 'deflate' ? 'zip' : codec) : error;
  }
}

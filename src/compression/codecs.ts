import { PassThrough, pipeline as pipe, Readable, type Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';
import { createGunzip, createInflateRaw } from 'node:zlib';
import { BloomstreamError, describeError, errorCode } from '../base/errors';
import { MIB } from '../base/limits';
import type { Codec } from './kinds';

export type Chunks = AsyncIterable<Buffer>;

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

async function* unzstd(input: Chunks, label: string): AsyncGenerator<Buffer> {
  const decoder = new (await import('./zstd')).ZstdDecoder();
  function* decode(bytes?: Buffer): Generator<Buffer> {
    try {
      if (!bytes) return decoder.end();
      for (const piece of decoder.push(bytes)) yield Buffer.from(piece);
    } catch (error) {
      throw new BloomstreamError(`${label} cannot be unpacked: ${describeError(error)}`);
    }
  }
  for await (const bytes of input) yield* decode(bytes);
  yield* decode();
}

async function* unxz(input: Chunks): AsyncGenerator<Buffer> {
  const { XzReadableStream } = await import('xz-decompress');
  const packed = Readable.toWeb(
    Readable.from(input, { highWaterMark: 1 }),
  ) as ReadableStream<Uint8Array>;
  for await (const bytes of new XzReadableStream(packed) as unknown as AsyncIterable<Uint8Array>)
    yield Buffer.from(bytes);
}

const DECODERS: Record<Codec, (input: Chunks, label: string) => Chunks | Promise<Chunks>> = {
  gzip: gunzip,
  deflate: (input) => through(input, createInflateRaw({ chunkSize: MIB / 4 })),
  bzip2: async (input) => through(input, (await import('unbzip2-stream')).default()),
  zstd: unzstd,
  xz: unxz,
};

export function damaged(label: string, kind: string): BloomstreamError {
  return new BloomstreamError(`${label} is a truncated or damaged ${kind} archive; fetch it again`);
}

/** Whether a failure lies with the file's system or an earlier layer, and not with its bytes. */
export function isOwnFailure(error: unknown): boolean {
  return error instanceof BloomstreamError || /^E[A-Z]+$/.test(errorCode(error) ?? '');
}

export async function* decompress(
  input: Chunks,
  codec: Codec,
  label: string,
): AsyncGenerator<Buffer> {
  try {
    yield* await DECODERS[codec](input, label);
  } catch (error) {
    throw isOwnFailure(error) ? error : damaged(label, codec === 'deflate' ? 'zip' : codec);
  }
}

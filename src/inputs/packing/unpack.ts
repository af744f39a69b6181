import { PassThrough, pipeline, Readable, type Duplex } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { BloomstreamError, errorCode, UsageError } from '../../base/errors';
import { MIB } from '../../base/limits';
import type { Compression } from '../reading/content';
import { UTF8 } from '../reading/encoding';

async function* decompress(
  input: Readable,
  compression: Compression,
  label: string,
): AsyncGenerator<Buffer> {
  const output = new PassThrough();
  const decoder: Duplex =
    compression === 'gzip'
      ? createGunzip({ chunkSize: MIB / 4 })
      : (await import('unbzip2-stream')).default();
  pipeline(input, decoder, output, () => {});
  try {
    yield* output as AsyncIterable<Buffer>;
  } catch (error) {
    const notTheArchive =
      error instanceof BloomstreamError || /^E[A-Z]+$/.test(errorCode(error) ?? '');
    if (notTheArchive) throw error;
    throw new BloomstreamError(
      `${label} is a truncated or damaged ${compression} archive; fetch it again`,
    );
  }
}

export function unpack(
  input: Readable,
  compression: Compression | undefined,
  label: string,
): Readable {
  return compression ? Readable.from(decompress(input, compression, label)) : input;
}

export interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

export async function decoderFor(encoding: string): Promise<Decoder> {
  const { default: iconv } = await import('iconv-lite');
  const known: boolean = iconv.encodingExists(encoding);
  if (!known) {
    throw new UsageError(
      `unknown encoding "${encoding}"; try windows-1252, gbk, shift_jis or utf-16le`,
    );
  }
  return iconv.getDecoder(encoding);
}

/** The input as UTF-8. */
export async function* recode(
  input: AsyncIterable<Buffer>,
  encoding: string,
): AsyncGenerator<Buffer> {
  if (encoding === UTF8) {
    yield* input;
    return;
  }
  const decoder = await decoderFor(encoding);
  // A chunk may end between the halves of a surrogate pair.
  let held = '';
  for await (const bytes of input) {
    const text = held + decoder.write(bytes);
    held = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield Buffer.from(text.slice(0, text.length - held.length));
  }
  yield Buffer.from(held + (decoder.end() ?? ''));
}

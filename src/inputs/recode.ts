import { UsageError } from '../base/errors';
import { UTF8 } from './infer/encoding';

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

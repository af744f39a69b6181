import { UsageError } from '../../base/errors';
import { toChunks, type Chunks, type Stream } from '../../base/read';
import { UTF8 } from './encoding';

export interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

export async function decoderFor(encoding: string): Promise<Decoder> {
  const { default: iconv } = await import('iconv-lite');
  const known: boolean = iconv.encodingExists(encoding);
  if (known) return iconv.getDecoder(encoding);
  throw new UsageError(
    `unknown encoding "${encoding}"; try windows-1252, gbk, shift_jis or utf-16le`,
  );
}

/** The input as UTF-8. */
export function recode(input: Stream, encoding: string): Stream {
  return encoding === UTF8 ? input : transcode(toChunks(input), encoding);
}

async function* transcode(input: Chunks, encoding: string): Chunks {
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

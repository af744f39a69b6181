import { BloomstreamError } from '../base/errors';

/** A part of the format that is not read. The message names it, as in "the codec LZO". */
export class Unsupported extends Error {}

/** Whatever goes wrong in decoding, in our code or a library's, comes of the file's bytes. */
export function decoding<T>(place: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    const cause = (error as Error).message.replace(/^parquet /, '');
    throw new BloomstreamError(
      error instanceof Unsupported
        ? `${place} uses ${cause}, which bloomstream cannot read`
        : `${place} is truncated or damaged Parquet (${cause})`,
    );
  }
}

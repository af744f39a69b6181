import { BloomstreamError, Corrupt, withPlace } from '../base/errors';

/** A part of the format that is not read. The message names it, as in "the codec LZO". */
export class Unsupported extends Error {}

/** Runs `decode`, and words its failure for the user. A defect of ours passes as it is. */
export function decoding<T>(place: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (error instanceof Unsupported)
      throw new BloomstreamError(`${place} uses ${error.message}, which bloomstream cannot read`);
    if (!(error instanceof Corrupt)) throw withPlace(error, place.replace(/,$/, ''));
    const flaw = error.message.replace(/^parquet /, '');
    throw new BloomstreamError(`${place} is truncated or damaged Parquet (${flaw})`);
  }
}

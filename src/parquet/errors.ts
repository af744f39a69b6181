import { BloomstreamError, Corrupt, Unsupported, withPlace } from '../base/errors';

/** Runs `decode`, and words its failure for the user. A defect of ours passes as it is. */
export function decoding<T>(place: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (error instanceof Unsupported) throw error.in(place);
    if (!(error instanceof Corrupt)) throw withPlace(error, place.replace(/,$/, ''));
    const flaw = error.message.replace(/^parquet /, '');
    throw new BloomstreamError(`${place} is truncated or damaged Parquet (${flaw})`);
  }
}

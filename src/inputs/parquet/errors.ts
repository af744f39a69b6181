import { BloomstreamError } from '../../base/errors';

/** A part of the format that is not read. The message names it, as in "the codec LZO". */
export class Unsupported extends Error {}

/** Whatever goes wrong in decoding, in our code or a library's, comes of the file's bytes. */
export function explained(error: unknown, place: string): unknown {
  if (!(error instanceof Error) || 'syscall' in error) return error;
  if (error instanceof Unsupported)
    return new BloomstreamError(`${place} uses ${error.message}, which bloomstream cannot read`);
  const cause = error.message.replace(/^parquet /, '');
  return new BloomstreamError(`${place} is truncated or damaged Parquet (${cause})`);
}

/** A failure whose message, one plain sentence, is all that the user needs to see. */
export class BloomstreamError extends Error {
  override name = 'BloomstreamError';
}

/** A wrong command line; the process exits with 2. */
export class UsageError extends BloomstreamError {}

/** Stored bytes that break their format. Only this is ever reported as a damaged file. */
export class Corrupt extends BloomstreamError {}

/** A sound file uses a part of its format that is not read. The message names it, as in "the codec LZO". */
export class Unsupported extends Error {
  constructor(
    part: string,
    private readonly advice?: string,
  ) {
    super(part);
  }

  /** The failure as the user is told of it. */
  in(place: string): BloomstreamError {
    const advice = this.advice === undefined ? '' : `; ${this.advice}`;
    return new BloomstreamError(
      `${place} uses ${this.message}, which bloomstream cannot read${advice}`,
    );
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'is a folder, not a file',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  ENAMETOOLONG: 'the name is too long',
};

/** What to tell the user. Only a defect of the product comes with a stack trace. */
export function describeError(error: unknown): string {
  if (error instanceof BloomstreamError) return error.message;
  if (!(error instanceof Error)) return String(error);
  const { code, path, syscall } = error as NodeJS.ErrnoException;
  if (syscall === undefined) return error.stack ?? error.message;
  const cause = SYSTEM_ERRORS[code ?? ''] ?? error.message;
  return path === undefined ? cause : `${path}: ${cause}`;
}

export function exitCodeOf(error: unknown): number {
  return error instanceof UsageError ? 2 : 1;
}

/** Puts `place` in front of a failure's message, and leaves other errors as they are. */
export function withPlace(error: unknown, place: string): unknown {
  if (error instanceof BloomstreamError) error.message = `${place}: ${error.message}`;
  return error;
}

export function fail(message: string): never {
  throw new BloomstreamError(message);
}

export function ensure(holds: boolean, otherwise: string): asserts holds {
  if (!holds) fail(otherwise);
}

/** A wrong argument, as a message names it. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  return Array.isArray(value) ? 'an array' : 'an object';
}

export function ensureIntact(holds: unknown, flaw: string): asserts holds {
  if (!holds) throw new Corrupt(flaw);
}

/** Runs a library's decoder, which refuses bytes by throwing anything. Keep our own code out of `decode`. */
export function byLibrary<T>(decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw new Corrupt((error as Error).message);
  }
}

/** Runs `work`, and names `place` in its failure. */
export function located<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw withPlace(error, place);
  }
}

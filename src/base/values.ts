/** Readers of flags' values. */
import { UsageError } from './errors';
import type { Reader } from './flags';

export const numeric: Reader<number> = (text, flag) => {
  if (text.trim() !== '' && !Number.isNaN(Number(text))) return Number(text);
  throw new UsageError(`--${flag} takes a number, not "${text}"`);
};

export function whole(least = 1, most = Number.MAX_SAFE_INTEGER): Reader<number> {
  return (text, flag) => {
    const number = Number(text.replace(/(?<=\d)[_,](?=\d{3})/g, ''));
    if (text.trim() !== '' && Number.isInteger(number) && number >= least && number <= most)
      return number;
    const range =
      most === Number.MAX_SAFE_INTEGER ? `from ${least} up` : `from ${least} to ${most}`;
    throw new UsageError(`--${flag} takes a whole number ${range}, not "${text}"`);
  };
}

/** `0.05` or `5%`. */
export function share(mayBeZero = false): Reader<number> {
  return (text, flag) => {
    const part = text.endsWith('%') ? numeric(text.slice(0, -1), flag) / 100 : numeric(text, flag);
    if (part <= 1 && (part > 0 || (mayBeZero && part === 0))) return part;
    throw new UsageError(`--${flag} takes a share between 0 and 1, not ${text}`);
  };
}

export function oneOf<const T extends string>(known: readonly T[]): Reader<T> {
  return (text, flag) => {
    if (known.includes(text as T)) return text as T;
    throw new UsageError(`--${flag} is one of ${known.join(', ')}, not "${text}"`);
  };
}

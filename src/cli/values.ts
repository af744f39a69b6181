/** Flags' values, read from their text. */
import { UsageError } from '../base/errors';
import { checkFpp } from '../bloom/sizing';
import { numeric } from '../base/units';

export function optional<T>(text: string | undefined, read: (text: string) => T): T | undefined {
  return text === undefined ? undefined : read(text);
}

export function whole(
  flag: string,
  least = 1,
  most = Number.MAX_SAFE_INTEGER,
): (text: string) => number {
  return (text) => {
    const value = Number(text.replace(/(?<=\d)[_,](?=\d{3})/g, ''));
    if (text.trim() !== '' && Number.isInteger(value) && value >= least && value <= most)
      return value;
    const range =
      most === Number.MAX_SAFE_INTEGER ? `from ${least} up` : `from ${least} to ${most}`;
    throw new UsageError(`--${flag} takes a whole number ${range}, not "${text}"`);
  };
}

export function fpp(text: string): number {
  return checkFpp(numeric(text, 'fpp'));
}

/** `0.05` or `5%`. */
export function share(flag: string, mayBeZero = false): (text: string) => number {
  return (text) => {
    const value = text.endsWith('%') ? numeric(text.slice(0, -1), flag) / 100 : numeric(text, flag);
    if (value <= 1 && (value > 0 || (mayBeZero && value === 0))) return value;
    throw new UsageError(`--${flag} takes a share between 0 and 1, not ${text}`);
  };
}

export function oneOf<T extends string>(flag: string, known: readonly T[]): (text: string) => T {
  return (text) => {
    if (known.includes(text as T)) return text as T;
    throw new UsageError(`--${flag} is one of ${known.join(', ')}, not "${text}"`);
  };
}

/** The items of a flag that may be repeated, and may list several with commas. */
export function items(texts: readonly (string | number)[] | undefined): string[] | undefined {
  return texts?.flatMap((text) => String(text).split(',')).map((item) => item.trim());
}

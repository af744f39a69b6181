/** Readers of flags' values. */
import { UsageError } from './errors';
import { taking, type Reader } from './flags';

/** A number, or a percentage. The point is moved in the text, so that `0.07%` is just what `0.0007` is. */
export const fraction: Reader<number> = (text, flag) => {
  const [, digits, power = '0'] = /^([\d.]+)(?:e([-+]?\d+))? ?%$/i.exec(text.trim()) ?? [];
  const number = Number(digits ? `${digits}e${Number(power) - 2}` : text);
  if (text.trim() !== '' && !Number.isNaN(number)) return number;
  throw new UsageError(`--${flag} takes a number, such as 0.01 or 1%, not "${text}"`);
};

const POWERS: Record<string, string> = { k: 'e3', m: 'e6', g: 'e9' };

/** `2000000`, `2,000,000`, `2e6` or `2M`. */
export function whole(least = 1, most = Number.MAX_SAFE_INTEGER): Reader<number> {
  return taking('N', (text, flag) => {
    const plain = text.replace(/(?<=\d)[_,](?=\d{3})/g, '');
    const number = Number(
      plain.replace(/(?<=^[\d.]+)[kmg]$/i, (unit) => POWERS[unit.toLowerCase()]),
    );
    if (text.trim() !== '' && Number.isInteger(number) && number >= least && number <= most)
      return number;
    const range =
      most === Number.MAX_SAFE_INTEGER ? `from ${least} up` : `from ${least} to ${most}`;
    throw new UsageError(`--${flag} takes a whole number ${range}, not "${text}"`);
  });
}

/** `0.05` or `5%`. */
export function share(mayBeZero = false): Reader<number> {
  return taking('SHARE', (text, flag) => {
    const part = fraction(text, flag);
    if (part <= 1 && (part > 0 || (mayBeZero && part === 0))) return part;
    throw new UsageError(`--${flag} takes a share between 0 and 1, not ${text}`);
  });
}

export function oneOf<const T extends string>(choices: readonly T[]): Reader<T> {
  const read: Reader<T> = (text, flag) => {
    if (choices.includes(text as T)) return text as T;
    throw new UsageError(`--${flag} is one of ${choices.join(', ')}, not "${text}"`);
  };
  return Object.assign(read, { takes: 'NAME', choices });
}

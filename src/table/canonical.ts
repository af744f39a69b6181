import { quote } from '../base/text';
import { MAX_DOMAIN_LENGTH } from '../wasm/constants';
import type { KeyType } from './key-types';
import { BadRow, type DecimalMark } from './layout';
import { Decimal, readNumber } from './numbers';
import { DAY_NANOS, daysOf, timestampText, timeText } from './times';

const UUID = /^[\da-f]{8}(?:-?[\da-f]{4}){4}[\da-f]{8}$/i;
const HEX = /^(?:0x|\\x)?((?:[\da-f]{2})+)$/i;
const DATE = /^([+-]\d{4,6}|\d{4,6})-(\d\d)-(\d\d)( \(BC\))?(?:[T ](.+))?$/i;
const CLOCK =
  /^(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9})0*)?)?(?: ?(?:Z|UTC|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?(?::([0-5]\d))?))?$/i;

/** A spreadsheet or a data frame may have saved it as `22.0`. */
function canonicalInteger(key: string, bits: number): string | undefined {
  const digits = /^([+-]?\d{1,30})(?:\.0+)?$/.exec(key)?.[1];
  if (digits === undefined || BigInt.asIntN(bits, BigInt(digits)) !== BigInt(digits))
    return undefined;
  // Such a float stands for many integers, and the one that was meant is lost.
  return digits === key || Number.isSafeInteger(Number(digits))
    ? String(BigInt(digits))
    : undefined;
}

/** Every digit, without an exponent and without zeros that add nothing. */
export function canonicalNumber(key: string, mark?: DecimalMark): string | undefined {
  const [, sign, word] = /^\+?(-?)(nan|inf(?:inity)?)$/i.exec(key) ?? [];
  if (word) return /^n/i.test(word) ? 'NaN' : `${sign}Infinity`;
  try {
    const plain = readNumber(key, 'the key', mark);
    return plain === null ? undefined : Decimal.parse(plain).toString();
  } catch (error) {
    if (error instanceof BadRow) return undefined;
    throw error;
  }
}

/** The nanoseconds from midnight in UTC, which a zone may put outside the day. */
function clockNanos(text: string): bigint | undefined {
  const parts = CLOCK.exec(text);
  if (!parts) return undefined;
  const [, hours, minutes, seconds, fraction = '', sign, ...zone] = parts;
  const secondsOf = (clock: (string | undefined)[]): number =>
    clock.reduce<number>((total, part) => 60 * total + Number(part ?? 0), 0);
  const nanos = BigInt(
    secondsOf([hours, minutes, seconds]) * 1e9 + Number(fraction.padEnd(9, '0')),
  );
  return nanos > DAY_NANOS
    ? undefined
    : nanos - BigInt((sign === '-' ? -1e9 : 1e9) * secondsOf(zone));
}

function canonicalTime(key: string): string | undefined {
  const nanos = clockNanos(key);
  return nanos === undefined ? undefined : timeText((nanos + DAY_NANOS) % DAY_NANOS, 9);
}

function canonicalTimestamp(key: string): string | undefined {
  if (/^-?infinity$/i.test(key)) return key.toLowerCase();
  const [, year, month, day, era, clock = '00:00'] = DATE.exec(key) ?? [];
  const days = daysOf(era ? 1 - Number(year) : Number(year), Number(month), Number(day));
  const nanos = clockNanos(clock);
  if (days === undefined || nanos === undefined) return undefined;
  return `${timestampText(BigInt(days) * DAY_NANOS + nanos, 9)}Z`;
}

/** In lower case and Punycode, without a leading `*.` or `.` and without a final dot. */
function canonicalDomain(key: string): string | undefined {
  let name = key.replace(/^\*?\./, '');
  if (/[^\0-\x7f]/.test(name)) {
    // The URL parser knows the mappings of international names, and must see nothing but a host.
    if (/[\s/\\?#@:%]/.test(name) || !URL.canParse(`http://${name}`)) return undefined;
    name = new URL(`http://${name}`).hostname;
  }
  name = name.replace(/\.$/, '').toLowerCase();
  return name.length <= MAX_DOMAIN_LENGTH && /^[\w-]+(?:\.[\w-]+)*$/.test(name) ? name : undefined;
}

const TYPES: Record<KeyType, [kind: string, canonical: (key: string) => string | undefined]> = {
  string: ['text', (key) => key],
  int: ['a 32-bit integer', (key) => canonicalInteger(key, 32)],
  long: ['a 64-bit integer', (key) => canonicalInteger(key, 64)],
  uuid: ['a UUID', (key) => (UUID.test(key) ? key.replaceAll('-', '').toLowerCase() : undefined)],
  bytes: ['bytes in hex', (key) => HEX.exec(key)?.[1].toLowerCase()],
  number: ['a number', (key) => canonicalNumber(key)],
  timestamp: ['a timestamp', canonicalTimestamp],
  time: ['a time of day', canonicalTime],
  domain: ['a host name', canonicalDomain],
};

/** Undefined if the key is not of the type. */
export function canonicalKey(type: KeyType, key: string): string | undefined {
  return TYPES[type][1](key);
}

/** Says that a key is not of its type. */
export function misfit(type: KeyType, key: string): string {
  return `the key ${quote(key)} is not ${TYPES[type][0]}`;
}

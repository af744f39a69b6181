import { isUtf8 } from 'node:buffer';
import type { SchemaElement } from 'hyparquet';
import { Decimal } from '../rows/numbers';

/** A value that is not null, as the text that a table's twin in TSV would hold. */
export type Render = (value: unknown) => string;

/** The fewest digits that mean this 32-bit float: 6.45, not 6.449999809265137. */
function shortFloat(value: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

function unitsOf(value: unknown): bigint {
  if (!(value instanceof Uint8Array)) return BigInt(value as number | bigint);
  return BigInt.asIntN(value.length * 8, BigInt('0x0' + Buffer.from(value).toString('hex')));
}

function plainJson(_: string, value: unknown): unknown {
  return typeof value === 'bigint'
    ? Number.isSafeInteger(Number(value))
      ? Number(value)
      : String(value)
    : value;
}

function general(value: unknown): string {
  if (typeof value !== 'object') return `${value as string | number | bigint | boolean}`;
  if (value instanceof Date) return value.toISOString();
  if (!(value instanceof Uint8Array)) return JSON.stringify(value, plainJson);
  return Buffer.from(value).toString(isUtf8(value) ? 'utf8' : 'hex');
}

export function rendererFor({ type, converted_type: meaning, scale = 0 }: SchemaElement): Render {
  if (meaning === 'DECIMAL') return (value) => new Decimal(unitsOf(value), scale).toString();
  if (meaning === 'DATE') return (value) => general(value).slice(0, -'T00:00:00.000Z'.length);
  return type === 'FLOAT' ? (value) => shortFloat(value as number) : general;
}

/** A time finer than a `Date` holds, given in units of 10^-digits seconds. */
function preciseTime(units: bigint, digits: number): string {
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((units % perSecond) + perSecond) % perSecond;
  const whole = new Date(Number((units - fraction) / perSecond) * 1000).toISOString();
  return whole.replace(
    '.000Z',
    `.${String(fraction)
      .padStart(digits, '0')
      .replace(/(?<=\d{3})(?:000)+$/, '')}Z`,
  );
}

export const PARSERS = {
  timestampFromMicroseconds: (micros: bigint): string => preciseTime(micros, 6),
  timestampFromNanoseconds: (nanos: bigint): string => preciseTime(nanos, 9),
};

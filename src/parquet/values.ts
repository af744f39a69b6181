/** How a value of each Parquet type is written as text. */
import { isUtf8 } from 'node:buffer';
import type { LogicalType, SchemaElement } from 'hyparquet';
import { Unsupported } from '../base/errors';
import { parseJson } from '../base/json';
import { Decimal } from '../table/numbers';
import { dateText, DAY_NANOS, timestampText, timeText, UNIT_DIGITS } from '../table/times';
import { Rendering } from '../wasm/constants';

export interface ValueType {
  /** A stored value's text: its UTF-8 bytes, as a Latin-1 string. */
  render(stored: Buffer): string;
  /** How the kernel renders the usual values, if it can. */
  rendering?: Rendering;
  /** Of a decimal's or a time's fraction. */
  digits?: number;
  /** Whether the text stands in JSON without quotes, where it is well-formed. */
  isBare?: boolean;
}

/** The day that INT96 timestamps count from is so many before 1970. */
export const JULIAN_DAYS = 2_440_588n;

/** A column's logical type, worked out from the older annotation if it has only that. */
export function meaningOf(element: SchemaElement): LogicalType | undefined {
  const { logical_type: logical, converted_type: older, scale = 0, precision = 0 } = element;
  // A logical type that is newer than this reader has no name, and the format says to pass over it.
  if (logical?.type) return logical;
  if (!older) return undefined;
  const [kind, detail] = older.split('_');
  if (kind === 'TIME' || kind === 'TIMESTAMP')
    return { type: kind, isAdjustedToUTC: true, unit: detail as 'MILLIS' | 'MICROS' };
  if (kind === 'INT' || kind === 'UINT')
    return { type: 'INTEGER', bitWidth: Number(detail), isSigned: kind === 'INT' };
  if (kind === 'DECIMAL') return { type: kind, scale, precision };
  return { type: kind === 'UTF8' ? 'STRING' : kind } as LogicalType;
}

function signed(stored: Buffer): bigint {
  return stored.length === 8 ? stored.readBigInt64LE() : BigInt(stored.readInt32LE());
}

export function int96Nanos(stored: Buffer): bigint {
  return (BigInt(stored.readInt32LE(8)) - JULIAN_DAYS) * DAY_NANOS + stored.readBigInt64LE();
}

function bigEndian(stored: Buffer): bigint {
  return BigInt.asIntN(stored.length * 8, BigInt('0x0' + stored.toString('hex')));
}

function decimal(unitsOf: (stored: Buffer) => bigint, scale: number): ValueType['render'] {
  return (stored) => new Decimal(unitsOf(stored), scale).toString();
}

function doubleText(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

/** The fewest digits that mean this 32-bit float: 6.45, not 6.449999809265137. */
function floatText(value: number): string {
  if (value === 0) return doubleText(value);
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

/** DuckDB and PostgreSQL store infinite dates and times as the largest numbers. */
function orInfinity(text: (units: bigint) => string): ValueType['render'] {
  return (stored) => {
    const [units, largest] = [signed(stored), 2n ** BigInt(stored.length * 8 - 1) - 1n];
    return units === largest ? 'infinity' : units === -largest ? '-infinity' : text(units);
  };
}

function intervalText(stored: Buffer): string {
  const [months, days, millis] = [0, 4, 8].map((at) => stored.readUInt32LE(at));
  return `P${months}M${days}DT${millis / 1000}S`;
}

const TEXT: ValueType = { rendering: Rendering.Text, render: (bytes) => bytes.toString('latin1') };
const HEX: ValueType = { rendering: Rendering.Hex, render: (stored) => stored.toString('hex') };

/** A number or a boolean. */
function bare(rendering: Rendering | undefined, render: ValueType['render']): ValueType {
  return { rendering, render, isBare: true };
}

const SIGNED = bare(Rendering.Signed, (stored) => String(signed(stored)));

/** For a binary column that holds text, as older writers store it. */
export const BINARY_TEXT: ValueType = {
  rendering: Rendering.Ascii,
  render: (stored) => stored.toString(isUtf8(stored) ? 'latin1' : 'hex'),
};

const UNANNOTATED: Record<string, ValueType> = {
  BOOLEAN: bare(Rendering.Boolean, (stored) => String(stored[0] !== 0)),
  INT32: SIGNED,
  INT64: SIGNED,
  INT96: { render: (stored) => timestampText(int96Nanos(stored), 9) + 'Z' },
  FLOAT: bare(Rendering.Real, (stored) => floatText(stored.readFloatLE())),
  DOUBLE: bare(Rendering.Real, (stored) => doubleText(stored.readDoubleLE())),
  BYTE_ARRAY: HEX,
  FIXED_LEN_BYTE_ARRAY: HEX,
};

function integerType(meaning: LogicalType): ValueType | undefined {
  switch (meaning.type) {
    case 'INTEGER':
      if (meaning.isSigned) return SIGNED;
      return bare(Rendering.Unsigned, (stored) =>
        String(BigInt.asUintN(stored.length * 8, signed(stored))),
      );
    case 'DECIMAL':
      if (!(meaning.scale >= 0 && meaning.scale <= 18)) return undefined;
      return { ...SIGNED, digits: meaning.scale, render: decimal(signed, meaning.scale) };
    case 'DATE':
      return { rendering: Rendering.Date, render: orInfinity((days) => dateText(Number(days))) };
    case 'TIME':
    case 'TIMESTAMP': {
      const [digits, zone] = [UNIT_DIGITS[meaning.unit], meaning.isAdjustedToUTC ? 'Z' : ''];
      if (meaning.type === 'TIME')
        return { digits, render: (stored) => timeText(signed(stored), digits) + zone };
      return {
        rendering: zone ? Rendering.UtcTimestamp : Rendering.Timestamp,
        digits,
        render: orInfinity((units) => timestampText(units, digits) + zone),
      };
    }
    default:
      return undefined;
  }
}

function bytesType(meaning: LogicalType, length?: number): ValueType | undefined {
  const { type } = meaning;
  if (type === 'STRING' || type === 'ENUM') return TEXT;
  if (type === 'JSON') return { ...TEXT, isBare: true };
  if (type === 'INTERVAL' && length === 12) return { render: intervalText };
  if (type === 'FLOAT16' && length === 2)
    return bare(undefined, (stored) => doubleText(halfFloat(stored.readUInt16LE())));
  if (type === 'UUID' && length === 16) {
    const groups = /(.{8})(.{4})(.{4})(.{4})/;
    return {
      rendering: Rendering.Uuid,
      render: (stored) => HEX.render(stored).replace(groups, '$1-$2-$3-$4-'),
    };
  }
  if (type !== 'DECIMAL' || !(meaning.scale >= 0 && meaning.scale <= 1000)) return undefined;
  return bare(undefined, decimal(bigEndian, meaning.scale));
}

export function unsupportedType({ type }: LogicalType): Unsupported {
  return new Unsupported(`the type ${type}`);
}

export function valueTypeOf(element: SchemaElement): ValueType {
  const { type = '', type_length: length } = element;
  const meaning = meaningOf(element);
  if (!meaning || meaning.type === 'NULL') return UNANNOTATED[type];
  const found = type.endsWith('BYTE_ARRAY')
    ? bytesType(meaning, type === 'BYTE_ARRAY' ? undefined : length)
    : UNANNOTATED[type] === SIGNED && integerType(meaning);
  if (!found) throw unsupportedType(meaning);
  return found;
}

/** A value's text as JSON. A number keeps all its digits, and NaN becomes a string. */
export function jsonOf(text: string, { isBare }: Pick<ValueType, 'isBare'>): string {
  return isBare && parseJson(text) !== undefined ? text : JSON.stringify(text);
}

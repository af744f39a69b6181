/** From a value's text back to its stored bytes: the inverse of src/parquet/values.ts. */
import type { LogicalType, SchemaElement } from 'hyparquet';
import { Decimal } from '../../table/numbers';
import { DAY_NANOS, timeUnits } from '../../table/times';
import { BOOLEAN, DOUBLE, INT32, INT64, PAST_DOUBLES, Rendering } from '../../wasm/constants';
import { JULIAN_DAYS, meaningOf, valueTypeOf } from '../values';

/** The text is a Latin-1 string of UTF-8 bytes. What is not of the type throws, or comes out as another value. */
type Parse = (text: string) => Buffer;

export interface Storage {
  element: SchemaElement;
  /** Absent for text. The kernel stores the values of the `accepted` types as `type`. */
  parsing?: { accepted: number; type: number; parse: Parse };
}

function littleEndian(value: bigint, bytes: number): Buffer {
  const stored = Buffer.allocUnsafe(Math.max(bytes, 8));
  for (let at = 0; at < bytes; at += 8, value >>= 64n) {
    if (at + 8 <= stored.length) stored.writeBigUInt64LE(BigInt.asUintN(64, value), at);
    else stored.set(littleEndian(value, bytes - at), at);
  }
  return stored.subarray(0, bytes);
}

function bytesOf(values: Float32Array | Float64Array | Uint32Array | Uint16Array): Buffer {
  return Buffer.from(values.buffer);
}

function halfFloatBits(value: number): number {
  const [sign, size] = [value < 0 || Object.is(value, -0) ? 0x8000 : 0, Math.abs(value)];
  if (!Number.isFinite(size)) return sign | (Number.isNaN(size) ? 0x7e00 : 0x7c00);
  const exponent = Math.max(Math.floor(Math.log2(size)), -14);
  return sign | (((exponent + 14) << 10) + size * 2 ** (10 - exponent));
}

/** The whole number that is stored for the text. */
function unitsOf(
  meaning: LogicalType | undefined,
  digits: number,
  bits: number,
): (text: string) => bigint {
  const largest = 2n ** BigInt(bits - 1) - 1n;
  return (text: string): bigint => {
    if (meaning === undefined || meaning.type === 'NULL') return BigInt(text);
    if (meaning.type === 'INTEGER')
      return BigInt[meaning.isSigned ? 'asIntN' : 'asUintN'](meaning.bitWidth, BigInt(text));
    if (meaning.type === 'DECIMAL') {
      if (text.includes('e')) throw new RangeError('a decimal has no exponent');
      const { units, scale } = Decimal.parse(text);
      return (units * 10n ** BigInt(meaning.scale - scale)) % 10n ** BigInt(meaning.precision);
    }
    if (text.endsWith('infinity')) return text === 'infinity' ? largest : -largest;
    return meaning.type === 'DATE' ? timeUnits(text, 0) / 86_400n : timeUnits(text, digits);
  };
}

function parserOf(element: SchemaElement): Parse {
  const { type, type_length: length } = element;
  const meaning = meaningOf(element);
  const { digits = 0 } = valueTypeOf(element);
  if (type === 'BOOLEAN') return (text) => bytesOf(Uint32Array.of(Number(text === 'true')));
  if (type === 'FLOAT') return (text) => bytesOf(Float32Array.of(Number(text)));
  if (type === 'DOUBLE') return (text) => bytesOf(Float64Array.of(Number(text)));
  if (type === 'INT32' || type === 'INT64') {
    const bytes = type === 'INT32' ? 4 : 8;
    const units = unitsOf(meaning, digits, bytes * 8);
    return (text) => littleEndian(units(text), bytes);
  }
  if (type === 'INT96') {
    return (text) => {
      const nanos = timeUnits(text, 9) + JULIAN_DAYS * DAY_NANOS;
      return littleEndian(((nanos / DAY_NANOS) << 64n) + (nanos % DAY_NANOS), 12);
    };
  }
  if (meaning?.type === 'DECIMAL') {
    const units = unitsOf(meaning, digits, 64);
    const bytes = type === 'BYTE_ARRAY' ? Math.ceil(meaning.precision / 2) + 1 : (length ?? 0);
    return (text) => littleEndian(units(text), bytes).reverse();
  }
  if (meaning?.type === 'FLOAT16') return (text) => bytesOf(Uint16Array.of(halfFloatBits(+text)));
  if (meaning?.type === 'INTERVAL') {
    return (text) => {
      const [, months, days, seconds] = text.split(/[A-Z]+/).map(Number);
      return bytesOf(Uint32Array.of(months, days, Math.round(seconds * 1000)));
    };
  }
  return (text) => Buffer.from(text.replaceAll('-', ''), 'hex');
}

const KERNEL_TYPES: Record<string, { accepted: number; type: number }> = {
  BOOLEAN: { accepted: BOOLEAN, type: BOOLEAN },
  INT32: { accepted: INT32, type: INT32 },
  INT64: { accepted: INT32 | INT64 | PAST_DOUBLES, type: INT64 },
  DOUBLE: { accepted: INT32 | INT64 | DOUBLE, type: DOUBLE },
};

export function storageOf(element: SchemaElement, holdsText = false): Storage {
  const { type = '' } = element;
  const isText = holdsText || valueTypeOf(element).rendering === Rendering.Text;
  if (isText && type === 'BYTE_ARRAY') return { element };
  const meaning = meaningOf(element);
  const isBare =
    !meaning || (meaning.type === 'INTEGER' && meaning.isSigned && meaning.bitWidth >= 32);
  const inKernel = (isBare && KERNEL_TYPES[type]) || { accepted: 0, type: 0 };
  const parse: Parse = isText ? (text) => Buffer.from(text, 'latin1') : parserOf(element);
  return { element, parsing: { ...inKernel, parse } };
}

/** Whether the text is just what reading its stored form would give. */
export function holdsExactly(storage: Storage, holdsText: boolean): (text: string) => boolean {
  const { element, parsing } = storage;
  const { type, type_length: length } = element;
  const isNull = meaningOf(element)?.type === 'NULL';
  const valueType = valueTypeOf(element);
  return (text: string): boolean => {
    if (!parsing) return true;
    try {
      const stored = parsing.parse(text);
      if (isNull || (type === 'FIXED_LEN_BYTE_ARRAY' && stored.length !== length)) return false;
      return holdsText || valueType.render(stored) === text;
    } catch {
      return false;
    }
  };
}

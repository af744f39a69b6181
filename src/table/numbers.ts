import { normalizeKey, quote } from '../base/text';
import type { Value } from './fields';
import { BadRow, type DecimalMark } from './layout';

/** The form that `readNumber` returns. Longer exponents would only serve to exhaust memory. */
const PLAIN = /^-?(?:\d{1,400}(?:\.\d{0,400})?|\.\d{1,400})(?:[eE][+-]?\d{1,3})?$/;
const MISSING = /^(?:|-|\\N|n\/?a|nan|null|none|#n\/a|#[a-z/0]+[!?])$/i;
/** Either a decimal comma or a thousands comma. */
const AMBIGUOUS = /^-?[1-9]\d{0,2},\d{3}$/;
const GROUPED: Record<DecimalMark, RegExp> = {
  point: /^-?\d{1,3}(?:[, ']\d{3})+(?:\.\d+)?$/,
  comma: /^-?[1-9]\d{0,2}(?:[. ']\d{3})+(?:,\d+)?$/,
};

export function isMissing(text: string): boolean {
  return MISSING.test(text.trim());
}

function withPoint(text: string, mark: DecimalMark): string {
  const grouped = GROUPED[mark].test(text);
  if (mark === 'point') return grouped ? text.replace(/[, ']/g, '') : text;
  return (grouped ? text.replace(/[. ']/g, '') : text).replace(',', '.');
}

/** A number as people write it, in the plain form that `Number` reads; null if it is missing. */
export function readNumber(value: Value, what: string, mark?: DecimalMark): string | null {
  if (value === null) return null;
  if (mark !== 'comma' && PLAIN.test(value)) return value;
  const text = normalizeKey(value)
    .normalize('NFKC')
    .replace(/^\+/, '')
    .replace(/^\u2212/, '-');
  if (isMissing(text)) return null;
  if (mark === undefined && AMBIGUOUS.test(text)) {
    throw new BadRow(`${what} ${quote(text)} can be read two ways; pass --decimal comma or point`);
  }
  const marks: DecimalMark[] = mark ? [mark] : ['point', 'comma'];
  const plain = marks.map((each) => withPoint(text, each)).find((each) => PLAIN.test(each));
  if (plain === undefined) throw new BadRow(`${what} ${quote(text)} is not a number`);
  return plain;
}

/** `comma` if some of a file's numbers have only that reading and none has only the other. */
export function decimalMarkOf(cells: string[]): DecimalMark | undefined {
  const some = (pattern: RegExp): boolean => cells.some((cell) => pattern.test(cell.trim()));
  const commas = some(/^-?\d+,\d\d?$|^-?\d{1,3}(?:\.\d{3})+(?:\.\d{3}|,\d+)$/);
  return commas && !some(/^-?(?:\d+\.(?:\d\d?|\d{4,})|0\.\d+)$/) ? 'comma' : undefined;
}

export function looksNumeric(text: string): boolean {
  return /^[-+\u2212]?[.,]?\d[\d.,' ]*(?:[eE][+-]?\d+)?$/.test(text.normalize('NFKC').trim());
}

/** An exact decimal number: `units` divided by ten to the power `scale`. */
export class Decimal {
  static readonly ZERO = new Decimal(0n, 0);

  constructor(
    readonly units: bigint,
    readonly scale: number,
  ) {}

  /** From the form that `readNumber` returns. */
  static parse(plain: string): Decimal {
    const [mantissa, exponent = '0'] = plain.split(/[eE]/);
    const [whole, fraction = ''] = mantissa.split('.');
    const scale = fraction.length - Number(exponent);
    const units = BigInt(whole + fraction);
    return scale < 0 ? new Decimal(units * 10n ** BigInt(-scale), 0) : new Decimal(units, scale);
  }

  plus(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.unitsAt(scale) + other.unitsAt(scale), scale);
  }

  minus(other: Decimal): Decimal {
    return this.plus(new Decimal(-other.units, other.scale));
  }

  /** This number divided by `count`, to `digits` decimals, with halves rounded up. */
  divide(count: number, digits: number): Decimal {
    const divisor = 2n * BigInt(count) * 10n ** BigInt(this.scale);
    const shifted = 2n * this.units * 10n ** BigInt(digits) + divisor / 2n;
    return new Decimal(shifted / divisor - (shifted % divisor < 0n ? 1n : 0n), digits);
  }

  toString(): string {
    const digits = String(this.units < 0n ? -this.units : this.units).padStart(this.scale + 1, '0');
    const point = digits.length - this.scale;
    const fraction = digits.slice(point).replace(/0+$/, '');
    return (this.units < 0n ? '-' : '') + digits.slice(0, point) + (fraction && '.' + fraction);
  }

  private unitsAt(scale: number): bigint {
    return scale === this.scale ? this.units : this.units * 10n ** BigInt(scale - this.scale);
  }
}

/** The nearest whole number, halves going up. It works on the digits, so 6.4999999999999999 is 6. */
export function roundHalfUp(plain: string): string {
  const rough = Number(plain);
  const clear = Math.abs(rough) < 1e9 && Math.abs(rough - Math.round(rough)) < 0.4999;
  return clear ? String(Math.round(rough)) : Decimal.parse(plain).divide(1, 0).toString();
}

/**
 * The small language of the `select` mapper. An expression is a column, whose text is trimmed, or a
 * function of expressions, written without spaces: `minus(revenue,cost)`. Null goes through all of
 * them but `need`, `orZero`, `asc` and `desc`.
 */
import { UsageError } from '../../base/errors';
import { normalizeKey, toKey } from '../../base/text';
import type { Value } from '../../inputs/rows/fields';
import { BadRow, type DecimalMark } from '../../inputs/rows/layout';
import { Decimal, readNumber, roundHalfUp } from '../../inputs/rows/numbers';

export type Expression = (row: Value[]) => Value;

export interface Scope {
  /** Where a column will stand in the row. */
  placeOf(column: string): number;
  decimal?: DecimalMark;
}

const bytes = Buffer.alloc(8);

/** Text whose byte order is the order of the numbers, with null after all of them. */
function sortKey(plain: string | null, sign: 1 | -1): string {
  if (plain === null) return '~';
  bytes.writeDoubleBE(sign * Number(plain) + 0);
  if (bytes[0] < 128) bytes[0] |= 128;
  else for (let i = 0; i < 8; i++) bytes[i] = ~bytes[i];
  return bytes.toString('hex');
}

/** One spelling for each number, so that CSV and Parquet give the same digits. */
function canonical(plain: string): string {
  if (/^[1-9]\d*(?:\.\d*[1-9])?$/.test(plain)) return plain;
  return /^[1-9]\d*\.0$/.test(plain) ? plain.slice(0, -2) : Decimal.parse(plain).toString();
}

/** A function's argument: as text, as a number, and as a message would name it. */
interface Argument {
  text: Expression;
  number: Expression;
  name: string;
}

function mapped(inner: Expression, change: (value: string) => string): Expression {
  return (row) => {
    const value = inner(row);
    return value === null ? null : change(value);
  };
}

const FUNCTIONS: Record<string, (...args: Argument[]) => Expression> = {
  number: (a) => mapped(a.number, canonical),
  /** Of a number, or of a date such as 1995-10-30T00:00:00. */
  year: (a) => (row) =>
    /^\d{4}(?=-\d\d|$)/.exec(a.text(row) ?? '')?.[0] ?? mapped(a.number, roundHalfUp)(row),
  minus: (a, b) => (row) => {
    const [x, y] = [a.number(row), b.number(row)];
    return x === null || y === null ? null : Decimal.parse(x).minus(Decimal.parse(y)).toString();
  },
  /** Rejects a row in which the value is missing. */
  need: (a) => (row) => {
    const value = a.text(row);
    if (value === null) throw new BadRow(`the ${a.name} is missing`);
    return value;
  },
  orZero: (a) => (row) => a.text(row) ?? '0',
  asc: (a) => (row) => sortKey(a.number(row), 1),
  desc: (a) => (row) => sortKey(a.number(row), -1),
};

function splitArguments(list: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of list) {
    depth += Number(character === '(') - Number(character === ')');
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts;
}

function argument(source: string, scope: Scope): Argument {
  const [, name, list] = /^(\w+)\((.*)\)$/.exec(source) ?? [];
  if (name === undefined) {
    const place = scope.placeOf(source);
    const what = `the ${source}`;
    return {
      text: (row) => toKey(row[place]),
      number: (row) => readNumber(row[place], what, scope.decimal),
      name: source,
    };
  }
  const args = splitArguments(list).map((part) => argument(part, scope));
  if (!Object.hasOwn(FUNCTIONS, name) || FUNCTIONS[name].length !== args.length) {
    throw new UsageError(
      `"${source}" calls none of ${Object.keys(FUNCTIONS).join(', ')} as it should`,
    );
  }
  const text = FUNCTIONS[name](...args);
  return { text, number: (row) => readNumber(text(row), source), name: args[0].name };
}

export function expression(source: string, scope: Scope): Expression {
  return argument(source, scope).text;
}

/** `EXPRESSION = TEXT`, `EXPRESSION in A,B`, `EXPRESSION > NUMBER` or `EXPRESSION known`. */
export function condition(source: string, scope: Scope): (row: Value[]) => boolean {
  const [, subject, test, operand = ''] = /^(\S+) (=|in|>|known)(?: (.*))?$/s.exec(source) ?? [];
  if (subject === undefined) throw new UsageError(`"${source}" is not a condition`);
  const { text, number } = argument(subject, scope);
  if (test === 'known') return (row) => text(row) !== null;
  if (test === '>') return (row) => Number(number(row) ?? NaN) > Number(operand);
  const accepted: Value[] = (test === 'in' ? operand.split(',') : [operand]).map(normalizeKey);
  return (row) => accepted.includes(text(row));
}

/** The columns that expressions name, in the order in which the row will hold them. */
export class Columns implements Scope {
  readonly names: string[] = [];

  constructor(readonly decimal?: DecimalMark) {}

  placeOf(column: string): number {
    if (!this.names.includes(column)) this.names.push(column);
    return this.names.indexOf(column);
  }
}

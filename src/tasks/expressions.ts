/**
 * The small language of the `select` mapper. An expression is a column, whose text is trimmed, or a
 * function of expressions, written without spaces: `minus(revenue,cost)`. Null goes through all of
 * them but `need`, `orZero`, `asc` and `desc`.
 */
import { UsageError } from '../base/errors';
import { normalizeKey, quote, toKey } from '../base/text';
import { requireColumn } from '../table/columns';
import type { Value } from '../table/fields';
import { BadRow, decimalOf, type DecimalMark, type Source } from '../table/layout';
import { Decimal, readNumber, roundHalfUp } from '../table/numbers';

export type Expression = (row: Value[]) => Value;

export interface Scope {
  /** Where a column will stand in the row. */
  placeOf(column: string): number;
  /** The mark of its numbers, in the file that is being read. */
  decimalAt(place: number): DecimalMark | undefined;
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

const MONTH_AND_DAY = /(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])/.source;
/** 1998-01-02 or 1998/1/2; 19980102; and 2.1.1998 or 1/2/1998. A time may follow each. */
const DATES = [
  /^(\d{4})(?:$|-\d\d|([-/.])\d\d?\2\d)/,
  new RegExp(`^(\\d{4})${MONTH_AND_DAY}(?:$|[T ]\\d|\\d{6}$|\\.0+$)`),
  /^\d\d?[-/.]\d\d?[-/.](\d{4})(?:$|[T ]\d)/,
];

function year({ text, number, name }: Argument): Expression {
  return (row) => {
    const written = text(row);
    if (written === null) return null;
    for (const date of DATES) {
      const found = date.exec(written);
      if (found) return found[1];
    }
    const rounded = mapped(number, roundHalfUp)(row);
    if (Math.abs(Number(rounded)) > 9999)
      throw new BadRow(`the ${name} ${quote(written)} is neither a year nor a date`);
    return rounded;
  };
}

const FUNCTIONS: Record<string, (...args: Argument[]) => Expression> = {
  number: (a) => mapped(a.number, canonical),
  year,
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
      number: (row) => readNumber(row[place], what, scope.decimalAt(place)),
      name: source,
    };
  }
  const args = splitArguments(list).map((part) => argument(part, scope));
  const known = Object.keys(FUNCTIONS);
  if (!known.includes(name) || FUNCTIONS[name].length !== args.length)
    throw new UsageError(`"${source}" calls none of ${known.join(', ')} as it should`);
  const text = FUNCTIONS[name](...args);
  return { text, number: (row) => readNumber(text(row), source), name: args[0].name };
}

export function expression(source: string, scope: Scope): Expression {
  return argument(source, scope).text;
}

interface Condition {
  subject: string;
  test: string;
  operand: string;
}

/** `EXPRESSION = TEXT`, `EXPRESSION in A,B`, `EXPRESSION > NUMBER` or `EXPRESSION known`. */
export function parseCondition(source: string): Condition {
  const [, subject, test, operand = ''] = /^(\S+) (=|in|>|known)(?: (.*))?$/s.exec(source) ?? [];
  if (subject === undefined)
    throw new UsageError(
      `"${source}" is not a condition; write X = TEXT, X in A,B, X > NUMBER or X known`,
    );
  return { subject, test, operand };
}

/** The values that meet a condition, if it lists them. */
export function acceptedBy({ test, operand }: Condition): string[] | undefined {
  if (test !== '=' && test !== 'in') return undefined;
  return (test === 'in' ? operand.split(',') : [operand]).map(normalizeKey);
}

export function condition(source: string, scope: Scope): (row: Value[]) => boolean {
  const parsed = parseCondition(source);
  const { text, number } = argument(parsed.subject, scope);
  const accepted: Value[] | undefined = acceptedBy(parsed);
  if (accepted) return (row) => accepted.includes(text(row));
  if (parsed.test === 'known') return (row) => text(row) !== null;
  return (row) => Number(number(row) ?? NaN) > Number(parsed.operand);
}

/** A row holds a side file's columns, and then those of the table's that expressions name. */
export class Columns implements Scope {
  private readonly names = [...this.joined];
  private marks: (DecimalMark | undefined)[] = [];

  constructor(private readonly joined: string[]) {}

  placeOf(column: string): number {
    if (!this.names.includes(column)) this.names.push(column);
    return this.names.indexOf(column);
  }

  decimalAt(place: number): DecimalMark | undefined {
    return this.marks[place];
  }

  /** Turns to a file, and returns the places of the columns to read there. */
  enter(source: Source): number[] {
    const { names, joined } = this;
    const places = names.slice(joined.length).map((name) => requireColumn(source, name));
    this.marks = [...joined.map(() => undefined), ...places.map((at) => decimalOf(source, at))];
    return places;
  }
}

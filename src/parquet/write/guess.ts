/** Finds a type for a column that has only text, from all of its values. */
import type { SchemaElement } from 'hyparquet';
import { BadRow, type DecimalMark } from '../../table/layout';
import { isMissing, readNumber } from '../../table/numbers';
import { BOOLEAN, DOUBLE, INT32, INT64, PAST_DOUBLES } from '../../wasm/constants';
import type { Encoder } from './encoder';
import { storageOf, type Storage } from './storage';

export const STRING = 32;

function plainNumber(value: string, mark?: DecimalMark): string {
  try {
    return (mark && readNumber(value, '', mark)) ?? value.trim();
  } catch (error) {
    if (!(error instanceof BadRow)) throw error;
    return value;
  }
}

/** The narrowest type that loses nothing of a value: `007` and a 30-digit id stay text. */
export function typeOfText(text: string): number {
  if (/^(?:0|-?[1-9]\d*)$/.test(text)) {
    const fits = (bits: number): boolean =>
      text.length <= 20 && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
    return fits(32) ? INT32 : fits(54) ? INT64 : fits(64) ? INT64 | PAST_DOUBLES : STRING;
  }
  if (text === 'true' || text === 'false') return BOOLEAN;
  if (!/^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d{1,2})?$/.test(text)) return STRING;
  const digits = (number: string): string => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  return text.length <= 15 || digits(text) === digits(String(Number(text))) ? DOUBLE : STRING;
}

export const TEXT_ELEMENT = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;

/** The type that holds values of all these types; undefined if only text does. */
export function narrowest(seen: number): Omit<SchemaElement, 'name'> | undefined {
  if (seen === BOOLEAN) return { type: 'BOOLEAN' };
  if (seen === 0 || seen & (STRING | BOOLEAN) || (seen & DOUBLE && seen & PAST_DOUBLES))
    return undefined;
  return { type: seen & DOUBLE ? 'DOUBLE' : seen & INT64 ? 'INT64' : 'INT32' };
}

export class TypeGuess {
  /** The types of the values so far, as bits. */
  private seen = 0;
  /** Whether some value is a word like `n/a`, which a typed column holds as null. */
  private sawMissing = false;
  /** The types that the kernel may recognize by itself. Under a decimal comma, 1.234 is no fraction. */
  private readonly usual: number;

  constructor(
    private readonly encoder: Encoder,
    private readonly mark?: DecimalMark,
  ) {
    this.usual = INT32 | INT64 | PAST_DOUBLES | BOOLEAN | (mark === 'comma' ? 0 : DOUBLE);
  }

  /** Takes in cells, which it may change. */
  see(cells: number, rows: number): void {
    if (this.seen & STRING) return;
    const { encoder } = this;
    const { types, others } = encoder.classify(
      cells,
      encoder.present(cells, rows, true),
      this.usual,
    );
    this.seen |= types;
    for (let i = 0; i < others.length && !(this.seen & STRING); i++) {
      const text = plainNumber(encoder.heap.cell(cells, others[i]).toString(), this.mark);
      const type = typeOfText(text);
      if (type === STRING && isMissing(text)) this.sawMissing = true;
      else this.seen |= type;
    }
  }

  get element(): Omit<SchemaElement, 'name'> {
    return narrowest(this.seen) ?? TEXT_ELEMENT;
  }

  get storage(): Storage {
    const strict = storageOf({ name: '', ...this.element });
    if (!strict.parsing) return strict;
    const { accepted, type, parse } = strict.parsing;
    const plain = (text: string): string =>
      plainNumber(Buffer.from(text, 'latin1').toString(), this.mark);
    return {
      ...strict,
      parsing: { accepted: accepted & this.usual, type, parse: (text) => parse(plain(text)) },
    };
  }

  /** Makes nulls of the values that say "missing", unless the column is text. */
  clearMissing(cells: number, rows: number): void {
    if (!this.sawMissing || !this.storage.parsing) return;
    const { heap } = this.encoder;
    for (const index of this.encoder.classify(cells, rows, this.usual).others) {
      const cell = heap.cell(cells, index);
      if (isMissing(cell.toString())) heap.setCell(cells, index, cell.byteOffset, 0);
    }
  }
}

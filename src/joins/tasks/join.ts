/**
 * What the join tasks share. The sides have two pairs of names. Left and right say what the result
 * means: the left side's columns come first, and outer joins are named for whose unmatched rows they
 * keep. Held and streamed say how it is computed: only the held side's rows are ever in memory.
 * Between tasks, a row is a tagged line: KEY <TAB> SIDE <TAB> VALUES.
 */
import { items, list, required, text, toggle, value, type Values } from '../../base/flags';
import { escapeField, foldCase, quote, toKey } from '../../base/text';
import { oneOf, whole } from '../../base/values';
import { requireColumn } from '../../table/columns';
import type { Value } from '../../table/fields';
import { BadRow, type Source } from '../../table/layout';
import { Projection, type KeyFilter, type Template } from '../../table/projection';
import { FieldForm } from '../../wasm/constants';

const JOIN_TYPES = ['inner', 'left', 'right', 'full', 'semi', 'anti'] as const;
export type JoinType = (typeof JOIN_TYPES)[number];
export type SideName = 'left' | 'right';

/** Whether a match yields a row with columns of both sides. */
export function makesPairs(type: JoinType): boolean {
  return type !== 'semi' && type !== 'anti';
}

export function keepsUnmatched(type: JoinType, side: SideName): boolean {
  return type === side || type === 'full' || (type === 'anti' && side === 'left');
}

export function otherSide(side: SideName): SideName {
  return side === 'left' ? 'right' : 'left';
}

const COMPARISONS = ['text', 'folded', 'long'] as const;
export const TYPE_FLAG = { type: value(JOIN_TYPES.join(', '), oneOf(JOIN_TYPES), 'inner') };

export const JOIN_FLAGS = {
  ...TYPE_FLAG,
  compare: value(`How keys meet: ${COMPARISONS.join(', ')}`, oneOf(COMPARISONS), 'text'),
  left: required(text('The name of the left table; every other source is the right one')),
  'left-key': required(list("The left table's key columns")),
  'left-column': list("The left table's columns in the result"),
  'right-key': required(list("The right table's key columns")),
  'right-column': list("The right table's columns in the result"),
  'hold-left': toggle('Hold the left side, and stream the right'),
  order: items(
    "The result's columns, as 1-based places among the left columns and then the right ones",
    whole(),
  ),
  'right-order': items('The same, for a right row that matches nothing', whole()),
};

export type JoinFlags = Values<typeof JOIN_FLAGS>;

const KEY_FORMS = { text: FieldForm.Text, folded: FieldForm.Folded, long: FieldForm.Long };
type Comparison = keyof typeof KEY_FORMS;

/** A key in the form in which it is compared; null for one that matches nothing. */
function comparable(value: Value, comparison: Comparison): string | null {
  const key = toKey(value);
  if (key === null || comparison === 'text') return key;
  if (comparison === 'folded') return foldCase(key);
  const number = /^[+-]?\d+$/.test(key) ? BigInt(key) : undefined;
  if (number !== undefined && BigInt.asIntN(64, number) === number) return String(number);
  throw new BadRow(`the key ${quote(key)} is not a 64-bit integer`);
}

/** Tags that sort a key's held rows before its streamed ones. */
export const [HELD, STREAMED] = ['0', '1'];

export class JoinSide {
  readonly keys = this.flags[`${this.name}-key`];
  readonly columns = this.flags[`${this.name}-column`];
  readonly isHeld = (this.name === 'left') === (this.flags['hold-left'] ?? false);
  /** Whether its rows matter even when nothing matches them. */
  readonly keepsUnmatched = keepsUnmatched(this.flags.type, this.name);
  private readonly comparison = this.flags.compare;

  static of(flags: JoinFlags, source: Source): JoinSide {
    return new JoinSide(flags, source.table === flags.left ? 'left' : 'right');
  }

  constructor(
    private readonly flags: JoinFlags,
    readonly name: SideName,
  ) {}

  /** The keys, then the carried columns. Every step reads them all, and so rejects the same rows. */
  placesIn(source: Source): number[] {
    return [...this.keys, ...this.columns].map((column) => requireColumn(source, column));
  }

  /** Turns rows into tagged lines. A row without a key goes too, if the result needs it. */
  tagger(keysOnly = false, filter?: KeyFilter): Projection {
    const tag = '\t' + (this.isHeld ? HELD : STREAMED);
    const carried = keysOnly ? [] : this.columns.map((_, i) => this.keys.length + i);
    const lineOf = (values: Value[]): string | undefined => {
      const key = this.keyOf(values);
      if (key === null && (keysOnly || !this.keepsUnmatched)) return undefined;
      let line = escapeField(key) + tag;
      for (const column of carried) line += '\t' + escapeField(values[column]);
      return line;
    };
    const fields = carried.flatMap((column): Template => ['\t', { column, form: FieldForm.Value }]);
    return new Projection([...this.keyTemplate(), tag, ...fields], lineOf, filter);
  }

  /** A row's key as one text; null, as in SQL, if any part of it is. */
  private keyOf(values: Value[]): string | null {
    if (this.keys.length === 1) return comparable(values[0], this.comparison);
    const parts = this.keys.map((_, i) => comparable(values[i], this.comparison));
    return parts.includes(null) ? null : JSON.stringify(parts);
  }

  private keyTemplate(): Template {
    const parts = this.keys.map((_, column) => ({ column, form: KEY_FORMS[this.comparison] }));
    if (parts.length === 1) return parts;
    return [...parts.flatMap((part, i) => [i === 0 ? '["' : '","', part]), '"]'];
  }
}

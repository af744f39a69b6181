/**
 * What the join tasks share. The sides have two pairs of names. Left and right say what the result
 * means: the left side's columns come first, and outer joins are named for whose unmatched rows they
 * keep. Held and streamed say how it is computed: only the held side's rows are ever in memory.
 * Between tasks, a row is a tagged line: KEY <TAB> SIDE <TAB> VALUES.
 */
import { items, list, required, text, toggle, value, type Values } from '../../base/flags';
import { escapeField, foldCase, toKey } from '../../base/text';
import { oneOf, whole } from '../../base/values';
import { count } from '../../streaming/report';
import { canonicalKey, misfit } from '../../table/canonical';
import { requireColumn } from '../../table/columns';
import type { Doubt } from '../../table/doubts';
import type { Value } from '../../table/fields';
import { KEY_TYPES } from '../../table/key-types';
import { BadRow, type Choice, type Source } from '../../table/layout';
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

/** As text, as text without case, or by a key type. */
const COMPARISONS = ['text', 'folded', ...KEY_TYPES.filter((type) => type !== 'string')] as const;
export type Comparison = (typeof COMPARISONS)[number];
export const TYPE_FLAG = { type: value(JOIN_TYPES.join(', '), oneOf(JOIN_TYPES), 'inner') };

export const JOIN_FLAGS = {
  ...TYPE_FLAG,
  compare: items<Comparison>(
    `How keys meet, for all parts or for each: ${COMPARISONS.join(', ')}`,
    oneOf(COMPARISONS),
    ['text'],
  ),
  'keep-misfits': toggle(
    'A key that is not of its type matches nothing, and its row is not rejected',
  ),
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

const KEY_FORMS: Partial<Record<Comparison, FieldForm>> = {
  text: FieldForm.Text,
  folded: FieldForm.Folded,
  long: FieldForm.Long,
  number: FieldForm.Number,
  timestamp: FieldForm.Timestamp,
  time: FieldForm.Time,
  bytes: FieldForm.Bytes,
  uuid: FieldForm.Uuid,
};

/** Tags that sort a key's held rows before its streamed ones. */
export const [HELD, STREAMED] = ['0', '1'];

export class JoinSide {
  readonly keys = this.flags[`${this.name}-key`];
  readonly columns = this.flags[`${this.name}-column`];
  readonly isHeld = (this.name === 'left') === (this.flags['hold-left'] ?? false);
  /** Whether its rows matter even when nothing matches them. */
  readonly keepsUnmatched = keepsUnmatched(this.flags.type, this.name);
  private readonly comparisons = this.keys.map(
    (_, i) => this.flags.compare[i] ?? this.flags.compare[0],
  );

  static of(flags: JoinFlags, source: Source): JoinSide {
    return new JoinSide(flags, source.table === flags.left ? 'left' : 'right');
  }

  constructor(
    private readonly flags: JoinFlags,
    readonly name: SideName,
  ) {}

  /** The keys, then the carried columns. Every step reads them all, and so rejects the same rows. */
  placesIn(source: Source): (number | Choice)[] {
    return (
      source.choices ??
      [...this.keys, ...this.columns].map((column) => requireColumn(source, column))
    );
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

  /** A part of a key in the form in which it is compared; null for one that matches nothing. */
  private comparable(values: Value[], part: number): string | null {
    const [key, comparison] = [toKey(values[part]), this.comparisons[part]];
    if (key === null || comparison === 'text') return key;
    if (comparison === 'folded') return foldCase(key);
    const canonical = canonicalKey(comparison, key);
    if (canonical !== undefined) return canonical;
    if (!this.flags['keep-misfits']) throw new BadRow(misfit(comparison, key));
    count('misfit keys' satisfies Doubt);
    return null;
  }

  /** A row's key as one text; null, as in SQL, if any part of it is. */
  private keyOf(values: Value[]): string | null {
    if (this.keys.length === 1) return this.comparable(values, 0);
    const parts = this.keys.map((_, i) => this.comparable(values, i));
    return parts.includes(null) ? null : JSON.stringify(parts);
  }

  private keyTemplate(): Template {
    const parts = this.comparisons.map((each, column) => ({
      column,
      form: KEY_FORMS[each] ?? FieldForm.Other,
    }));
    if (parts.length === 1) return parts;
    return [...parts.flatMap((part, i) => [i === 0 ? '["' : '","', part]), '"]'];
  }
}

/**
 * What the join tasks share. The sides have two pairs of names. Left and right say what the result
 * means: the left side's columns come first, and its unmatched rows are what outer joins keep. Held
 * and streamed say how it is computed: only the held side's rows are ever in memory.
 */
import { items, list, required, text, toggle, value, type Values } from '../../base/flags';
import { escapeField, NULL, toKey } from '../../base/text';
import { oneOf, whole } from '../../base/values';
import { stdout } from '../../base/writer';
import { requireColumn } from '../../inputs/rows/columns';
import type { Value } from '../../inputs/rows/fields';
import type { Source } from '../../inputs/rows/layout';
import { count } from '../../streaming/report';

export const JOIN_TYPES = ['inner', 'left', 'semi', 'anti'] as const;
export type JoinType = (typeof JOIN_TYPES)[number];

export const TYPE_FLAG = { type: value(JOIN_TYPES.join(', '), oneOf(JOIN_TYPES), 'inner') };

export const JOIN_FLAGS = {
  ...TYPE_FLAG,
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
};

/** Tags that sort a key's held rows before its streamed ones. */
export const [HELD, STREAMED] = ['0', '1'];

export class JoinSide {
  constructor(
    readonly keys: string[],
    readonly columns: string[],
    readonly isLeft: boolean,
    readonly isHeld: boolean,
    /** Whether its rows matter even when nothing matches them. */
    readonly keepsUnmatched: boolean,
  ) {}

  /** The columns to read: the keys, then those carried into the result. */
  placesIn(source: Source): number[] {
    return [...this.keys, ...this.columns].map((column) => requireColumn(source, column));
  }

  /** A row's key as one text; null, as in SQL, if any part of it is. */
  keyOf(values: Value[]): string | null {
    if (this.keys.length === 1) return toKey(values[0]);
    const parts = values.slice(0, this.keys.length).map(toKey);
    return parts.includes(null) ? null : JSON.stringify(parts);
  }

  /** The carried fields, a tab before each. */
  payloadOf(values: Value[]): string {
    let payload = '';
    for (let i = this.keys.length; i < values.length; i++) payload += '\t' + escapeField(values[i]);
    return payload;
  }
}

export class Join {
  readonly type: JoinType;
  readonly left: JoinSide;
  readonly right: JoinSide;
  /** Whether a match yields a row with columns of both sides. */
  readonly pairs: boolean;
  private readonly leftTable: string;
  private readonly order: number[] | undefined;
  private readonly nulls: string;
  private results = 0;
  private matched = 0;

  constructor(flags: Values<typeof JOIN_FLAGS>) {
    const { type } = flags;
    const holdLeft = flags['hold-left'] ?? false;
    const outer = type === 'left' || type === 'anti';
    this.type = type;
    this.pairs = type === 'inner' || type === 'left';
    this.leftTable = flags.left;
    this.left = new JoinSide(flags['left-key'], flags['left-column'], true, holdLeft, outer);
    this.right = new JoinSide(flags['right-key'], flags['right-column'], false, !holdLeft, false);
    this.order = flags.order.length > 0 ? flags.order : undefined;
    this.nulls = `\t${NULL}`.repeat(this.right.columns.length);
  }

  sideOf(source: Source): JoinSide {
    return source.table === this.leftTable ? this.left : this.right;
  }

  get held(): JoinSide {
    return this.left.isHeld ? this.left : this.right;
  }

  /** Emits what a streamed row and a held row with its key make together. */
  pair(streamed: string, held: string): void {
    this.emit(this.left.isHeld ? held + streamed : streamed + held);
  }

  /** Emits what is due to a left row, besides its pairs, once it is known whether it has a match. */
  settle(left: string, matched: boolean): void {
    if (this.type === (matched ? 'semi' : 'anti')) this.emit(left);
    else if (this.type === 'left' && !matched) this.emit(left + this.nulls);
  }

  noteMatch(): void {
    this.matched++;
  }

  report(): void {
    count('results', this.results);
    count('matched', this.matched);
  }

  private emit(payload: string): void {
    this.results++;
    // A lone empty value would be a blank line, which is no row to whoever reads the result.
    if (!this.order) return stdout.line(payload.slice(1) || NULL);
    const fields = payload.split('\t');
    stdout.line(this.order.map((place) => fields[place]).join('\t'));
  }
}

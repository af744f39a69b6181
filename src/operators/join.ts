/**
 * What the join tasks share. The sides have two pairs of names. Left and right say what the result
 * means: the left side's columns come first, and its unmatched rows are what outer joins keep. Held
 * and streamed say how it is computed: only the held side's rows are ever in memory.
 */
import { UsageError } from '../base/errors';
import { escapeField, NULL, toKey } from '../base/text';
import { stdout } from '../base/writer';
import { count } from '../streaming/report';
import { required, type Values } from '../streaming/task';
import { requireColumn } from '../tables/columns';
import type { Value } from '../tables/fields';
import type { Source } from '../tables/layout';

export const JOIN_TYPES = ['inner', 'left', 'semi', 'anti'] as const;
export type JoinType = (typeof JOIN_TYPES)[number];

export const JOIN_FLAGS = {
  type: { type: 'string' },
  /** The name of the left table; every other source is the right one. */
  left: { type: 'string' },
  'left-key': { type: 'string', multiple: true },
  'left-column': { type: 'string', multiple: true },
  'right-key': { type: 'string', multiple: true },
  'right-column': { type: 'string', multiple: true },
  'hold-left': { type: 'boolean' },
  /** The result's columns, as 1-based places among the left columns and then the right ones. */
  order: { type: 'string' },
} as const;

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
    const type = JOIN_TYPES.find((known) => known === (flags.type ?? 'inner'));
    if (!type)
      throw new UsageError(`--type is one of ${JOIN_TYPES.join(', ')}, not "${flags.type}"`);
    const holdLeft = flags['hold-left'] ?? false;
    const outer = type === 'left' || type === 'anti';
    this.type = type;
    this.pairs = type === 'inner' || type === 'left';
    this.leftTable = required(flags.left, 'left');
    this.left = new JoinSide(
      required(flags['left-key'], 'left-key'),
      flags['left-column'] ?? [],
      true,
      holdLeft,
      outer,
    );
    this.right = new JoinSide(
      required(flags['right-key'], 'right-key'),
      flags['right-column'] ?? [],
      false,
      !holdLeft,
      false,
    );
    this.order = flags.order?.split(',').map(Number);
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

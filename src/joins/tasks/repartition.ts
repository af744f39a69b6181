/** A join whose sides meet in reducers. Lines are KEY <TAB> SIDE <TAB> VALUES. */
import { text, toggle, type Values } from '../../base/flags';
import { escapeField, NULL } from '../../base/text';
import { stdout } from '../../base/writer';
import type { Value } from '../../inputs/rows/fields';
import { Input } from '../../streaming/input';
import { count } from '../../streaming/report';
import { TABLE_FLAGS } from '../../streaming/sources';
import { eachGroup, withoutAddedTab } from '../../streaming/stdin';
import { HELD, Join, JOIN_FLAGS, STREAMED } from './join';
import { Sieve } from './sieve';

export const TAG_FLAGS = {
  ...TABLE_FLAGS,
  ...JOIN_FLAGS,
  /** A filter of the held side's keys, through which the streamed side must pass. */
  filter: text(),
  /** Emit the key and its tag, and no values. */
  'keys-only': toggle(),
};

export async function tagRows(flags: Values<typeof TAG_FLAGS>): Promise<void> {
  const input = new Input(flags);
  const side = new Join(flags).sideOf(input.source);
  const tag = '\t' + (side.isHeld ? HELD : STREAMED);
  const sieve =
    flags.filter === undefined || side.isHeld || side.keepsUnmatched
      ? undefined
      : Sieve.fromFilter(flags.filter);
  const composite = side.keys.length > 1;
  let [keyed, dropped] = [0, 0];

  const emit = (values: Value[]): void => {
    const key = side.keyOf(values);
    if (key === null && (flags['keys-only'] || !side.keepsUnmatched)) return;
    if (composite && key !== null && sieve?.filter.mightContain(key) === false) {
      dropped++;
      return;
    }
    stdout.line(escapeField(key) + tag + side.payloadOf(values));
    keyed++;
  };
  await input.read(
    (source) => side.placesIn(source).slice(0, flags['keys-only'] ? side.keys.length : undefined),
    (reader) => (sieve && !composite ? sieve.eachRow(reader, emit) : reader.eachRow(emit)),
  );
  count('keyed', keyed);
  if (sieve) count('dropped by filter', dropped);
}

/** `--one-match` keeps only the least of a key's held rows, as a look-up should. */
export const GROUP_FLAGS = { ...JOIN_FLAGS, 'one-match': toggle() };

export function joinGroups(flags: Values<typeof GROUP_FLAGS>): void {
  const join = new Join(flags);
  const { left, right } = join;
  let unmatched = 0;

  eachGroup((key) => {
    const held: string[] = [];
    let met = false;
    return {
      add(rest) {
        const isHeld = rest[0] === HELD;
        const side = isHeld === left.isHeld ? left : right;
        const payload = side.columns.length === 0 ? '' : rest.slice(HELD.length);
        if (key === NULL) return join.settle(payload, false);
        if (isHeld) {
          // Semi and anti joins ask of the right side only whether it has the key.
          if (side.isLeft || join.pairs || held.length === 0) held.push(payload);
          if (flags['one-match']) held.sort().splice(1);
          return;
        }
        met = held.length > 0;
        if (met) join.noteMatch();
        else unmatched++;
        if (join.pairs) for (const other of held) join.pair(payload, other);
        if (side.isLeft) join.settle(payload, met);
      },
      end() {
        if (left.isHeld) for (const payload of held) join.settle(payload, met);
      },
    };
  });
  join.report();
  count('shuffled unmatched', unmatched);
}

export function findRepeats(): void {
  eachGroup((key) => {
    const times = new Map<string, number>();
    return {
      add: (rest) => times.set(rest, (times.get(rest) ?? 0) + 1),
      end() {
        for (const [rest, seen] of times) {
          if (seen === 1) continue;
          stdout.line(`${key}\t${withoutAddedTab(rest)}\t${seen}`);
          count('repeated');
        }
      },
    };
  });
}

import { escapeField } from '../base/text';
import { stdout } from '../base/writer';
import { HELD, Join, JOIN_FLAGS, STREAMED } from '../operators/join';
import { Sieve } from '../operators/sieve';
import { Input } from '../streaming/input';
import { count } from '../streaming/report';
import { TABLE_FLAGS } from '../streaming/sources';
import { task } from '../streaming/task';
import type { Value } from '../tables/fields';

const FLAGS = {
  ...TABLE_FLAGS,
  ...JOIN_FLAGS,
  /** A filter of the held side's keys, through which the streamed side must pass. */
  filter: { type: 'string' },
  /** Emit the key and its tag, and no values. */
  'keys-only': { type: 'boolean' },
} as const;

const SUMMARY = 'Keys the rows of both sides of a join. Emits KEY<TAB>SIDE<TAB>VALUES.';

task(SUMMARY, FLAGS, async (flags) => {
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
});

import { escapeField } from '../base/text';
import { HELD, Join, JOIN_FLAGS } from '../operators/join';
import { SideTable } from '../operators/side-table';
import { Sieve } from '../operators/sieve';
import { Input } from '../streaming/input';
import { TABLE_FLAGS } from '../streaming/sources';
import { required, task } from '../streaming/task';
import type { Value } from '../tables/fields';

/** `--with` is the held side, as the join-tag mapper emits it. */
const FLAGS = { ...TABLE_FLAGS, ...JOIN_FLAGS, with: { type: 'string' } } as const;

task('Joins each row with a side that is held in memory.', FLAGS, async (flags) => {
  const input = new Input(flags);
  const join = new Join(flags);
  const side = join.sideOf(input.source);
  const path = required(flags.with, 'with');
  const held = new SideTable(path);

  let payload = '';
  const pair = join.pairs
    ? (rest: string): void => join.pair(payload, rest.slice(1 + HELD.length))
    : undefined;
  const visit = (values: Value[]): void => {
    const key = side.keyOf(values);
    payload = side.payloadOf(values);
    const matched = key !== null && held.find(escapeField(key), pair);
    if (matched) join.noteMatch();
    if (side.isLeft) join.settle(payload, matched);
  };
  await input.read(
    (source) => side.placesIn(source),
    async (reader) => {
      if (side.keepsUnmatched || side.keys.length > 1) return reader.eachRow(visit);
      return (await Sieve.fromKeys(path)).eachRow(reader, visit);
    },
  );
  join.report();
});

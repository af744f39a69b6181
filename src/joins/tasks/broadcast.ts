import { required, text, type Values } from '../../base/flags';
import { escapeField } from '../../base/text';
import type { Value } from '../../inputs/rows/fields';
import { Input } from '../../streaming/input';
import { TABLE_FLAGS } from '../../streaming/sources';
import { HELD, Join, JOIN_FLAGS } from './join';
import { SideTable } from './side-table';
import { Sieve } from './sieve';

/** `--with` is the held side, as the join-tag mapper emits it. */
export const BROADCAST_FLAGS = { ...TABLE_FLAGS, ...JOIN_FLAGS, with: required(text()) };

export async function joinBroadcast(flags: Values<typeof BROADCAST_FLAGS>): Promise<void> {
  const input = new Input(flags);
  const join = new Join(flags);
  const side = join.sideOf(input.source);
  const path = flags.with;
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
}

import { escapeField } from '../base/text';
import { numeric } from '../base/units';
import { stdout } from '../base/writer';
import { CREDITS, EDGE, MESSAGE } from '../operators/graph';
import { Sieve } from '../operators/sieve';
import { Input } from '../streaming/input';
import { TABLE_FLAGS } from '../streaming/sources';
import { required, task } from '../streaming/task';
import type { Value } from '../tables/fields';

/** The frontier's nodes come as a `--filter` of them, or as the `--keys` themselves. */
const FLAGS = {
  ...TABLE_FLAGS,
  hop: { type: 'string' },
  filter: { type: 'string' },
  keys: { type: 'string' },
} as const;

const SUMMARY = "Brings the frontier's messages together with the edges that it may touch.";

task(SUMMARY, FLAGS, async (flags) => {
  const input = new Input(flags);
  const emit = (tag: string) => (row: Value[]) =>
    stdout.line(`${escapeField(row[0])}\t${tag}\t${escapeField(row[1])}`);
  if (input.source.table !== CREDITS)
    return input.read(
      () => [0, 1],
      (reader) => reader.eachRow(emit(MESSAGE)),
    );

  const fromPeople = numeric(required(flags.hop, 'hop'), 'hop') % 2 === 1;
  const sieve =
    flags.filter === undefined
      ? await Sieve.fromKeys(required(flags.keys, 'keys'))
      : Sieve.fromFilter(flags.filter);
  return input.read(
    () => (fromPeople ? [0, 1] : [1, 0]),
    (reader) => sieve.eachRow(reader, emit(EDGE)),
  );
});

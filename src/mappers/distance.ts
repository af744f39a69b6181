import { detached, escapeField, NULL } from '../base/text';
import { stdout } from '../base/writer';
import { CREDITS } from '../operators/graph';
import { Input } from '../streaming/input';
import { TABLE_FLAGS } from '../streaming/sources';
import { task } from '../streaming/task';
import type { Value } from '../tables/fields';

/** People are credited many times over; remembering some spares the shuffle most repeats. */
const REMEMBERED = 2 ** 19;

const SUMMARY =
  'Emits PERSON<TAB>DISTANCE for messages, and PERSON<TAB>\\N, which sorts later, for credits.';

task(SUMMARY, TABLE_FLAGS, (flags) => {
  const input = new Input(flags);
  const isCredits = input.source.table === CREDITS;
  const seen = new Set<string>();
  const emit = (row: Value[]): void => {
    const person = escapeField(row[0]);
    if (seen.has(person)) return;
    if (seen.size === REMEMBERED) seen.clear();
    seen.add(detached(person));
    stdout.line(`${person}\t${isCredits ? NULL : Number(row[1]) / 2}`);
  };
  return input.read(
    () => (isCredits ? [0] : [0, 2]),
    (reader) => reader.eachRow(emit),
  );
});

import { escapeField, NULL } from '../base/text';
import { stdout } from '../base/writer';
import { CREDITS } from '../operators/graph';
import { Input } from '../streaming/input';
import { TABLE_FLAGS } from '../streaming/sources';
import { task } from '../streaming/task';

/** People are credited many times over; remembering the last few spares the shuffle most repeats. */
const REMEMBERED = 2 ** 16;

const SUMMARY =
  'Emits PERSON<TAB>DISTANCE for messages, and PERSON<TAB>\\N, which sorts later, for credits.';

task(SUMMARY, TABLE_FLAGS, (flags) => {
  const input = new Input(flags);
  const isCredits = input.source.table === CREDITS;
  const seen = new Set<string | null>();
  return input.read(
    () => (isCredits ? [0] : [0, 2]),
    (reader) =>
      reader.eachRow(([person, hop]) => {
        if (seen.has(person)) return;
        if (seen.size === REMEMBERED) seen.clear();
        seen.add(person);
        stdout.line(`${escapeField(person)}\t${isCredits ? NULL : Number(hop) / 2}`);
      }),
  );
});

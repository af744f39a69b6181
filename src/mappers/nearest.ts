import { bestMatches, remotenessFrom, SUGGESTIONS, type Match } from '../base/nearest';
import { joinFields, normalizeKey, toKey } from '../base/text';
import { stdout } from '../base/writer';
import { Input } from '../streaming/input';
import { TABLE_FLAGS } from '../streaming/sources';
import { required, task } from '../streaming/task';
import { requireColumn } from '../tables/columns';

const FLAGS = {
  ...TABLE_FLAGS,
  to: { type: 'string' },
  /** The first column is compared; the others are shown beside it. */
  columns: { type: 'string' },
} as const;

task('Finds the values most like a text. Emits REMOTENESS<TAB>VALUES.', FLAGS, async (flags) => {
  const remotenessOf = remotenessFrom(normalizeKey(required(flags.to, 'to')));
  let best: Match[] = [];
  let [worst, previous] = [Infinity, ''];

  await new Input(flags).read(
    (source) =>
      required(flags.columns, 'columns')
        .split(' ')
        .map((name) => requireColumn(source, name)),
    (reader) =>
      reader.eachRow((values) => {
        const value = toKey(values[0]);
        if (value === null || (value === previous && values.length === 1)) return;
        previous = value;
        const remoteness = remotenessOf(value);
        if (
          remoteness > worst ||
          best.push({ remoteness, text: joinFields(values.map(toKey)) }) < 1000
        )
          return;
        best = bestMatches(best);
        if (best.length >= SUGGESTIONS || best[0].remoteness === 0)
          worst = best[best.length - 1].remoteness;
      }),
  );
  for (const { remoteness, text } of bestMatches(best)) stdout.line(`${remoteness}\t${text}`);
});

import { list, required, text, type Values } from '../base/flags';
import { bestMatches, editDistanceFrom, SUGGESTIONS, type Suggestion } from '../base/nearest';
import { joinFields, normalizeKey, toKey } from '../base/text';
import { stdout } from '../base/writer';
import { Input } from '../streaming/input';
import { TABLE_FLAGS } from '../streaming/sources';
import { requireColumn } from '../table/columns';
import type { Source } from '../table/layout';

export const NEAREST_FLAGS = {
  ...TABLE_FLAGS,
  to: required(text()),
  /** The first column is compared; the others are shown beside it. */
  columns: required(list()),
};

export async function findNearest(flags: Values<typeof NEAREST_FLAGS>): Promise<void> {
  const distanceOf = editDistanceFrom(normalizeKey(flags.to));
  let best: Suggestion[] = [];
  let [worst, previous] = [Infinity, ''];

  const input = await Input.open(flags);
  const choose = (source: Source): number[] =>
    flags.columns.map((name) => requireColumn(source, name));
  await input.eachRow(choose, (values) => {
    const value = toKey(values[0]);
    if (value === null || (value === previous && values.length === 1)) return;
    previous = value;
    const distance = distanceOf(value);
    if (distance > worst || best.push({ distance, text: joinFields(values.map(toKey)) }) < 1000)
      return;
    best = bestMatches(best);
    if (best.length >= SUGGESTIONS || best[0].distance === 0)
      worst = best[best.length - 1].distance;
  });
  for (const { distance, text } of bestMatches(best)) stdout.line(`${distance}\t${text}`);
}

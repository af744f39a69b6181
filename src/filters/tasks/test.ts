/** The test step. Its lines are CLASS <TAB> TP <TAB> FP <TAB> TN <TAB> FN, and two totals. */
import { fail } from '../../base/errors';
import type { Values } from '../../base/flags';
import { CONTROL, escapeField, quote, unescapeField } from '../../base/text';
import { plural } from '../../base/units';
import { stdout } from '../../base/writer';
import { claimed } from '../../sets/bloom/cascade';
import { openRibbon } from '../../sets/store/ribbon';
import { heartbeat } from '../../streaming/report';
import { peekStdin } from '../../streaming/stdin';
import { filterPaths, FILTERS_FLAGS, loadOptions, SAMPLE_FLAGS } from '../flags';
import { classIdsOf, KEYED_FLAGS, probing, readAsBuilt, scanInput } from '../rows/keyed-input';
import { openBloomQuery } from '../rows/query';
import { MULTIPOSITIVE_KEY, ROWS_KEY } from '../scores';
import { parseLineHead } from './ribbon/lines';
import { partitionRows } from './ribbon/partitioner';
import { scoreRibbon } from './ribbon/scorer';
import { sumByKey } from './sums';
import { Tally } from './tally';

export const TEST_FLAGS = { ...KEYED_FLAGS, ...FILTERS_FLAGS, ...SAMPLE_FLAGS };

export async function mapScores(flags: Values<typeof TEST_FLAGS>): Promise<void> {
  const { sample: share, seed } = flags;
  const filters = filterPaths(flags);
  const ribbon = openRibbon(filters);
  if (ribbon) readAsBuilt(ribbon, flags, flags.key);
  if (ribbon)
    return partitionRows(
      flags,
      { ...ribbon.keyEncoding, p: ribbon.fpp, seed, filters },
      { share, asked: ribbon },
    );

  const { batch, set } = openBloomQuery(filters, loadOptions(flags));
  readAsBuilt(set, flags, flags.key);
  const tally = new Tally(batch, set.classes.length);

  const keys = probing(set, (id) => set.classes.slice(id, id + 1));
  await scanInput(flags, batch, keys, classIdsOf(set), () => {
    const rows = share < 1 ? batch.sample(share, seed) : batch.all();
    tally.begin(rows);
    set.classes.forEach((name, id) => {
      tally.claim(id, claimed(batch, set.levels(name), rows));
      heartbeat();
    });
  });

  set.classes.forEach((name, id) =>
    stdout.line([escapeField(name), ...tally.scoresOf(id)].join('\t')),
  );
  stdout.line(`${ROWS_KEY}\t${tally.tested}`);
  stdout.line(`${MULTIPOSITIVE_KEY}\t${tally.multipositive}`);
}

export async function reduceScores(): Promise<void> {
  const [start, chunks] = peekStdin();
  for (const [key, sums] of parseLineHead(start) ? scoreRibbon(chunks) : await sumByKey(chunks)) {
    const [, fp, tn, fn] = sums;
    if (fn > 0)
      fail(
        `class ${quote(unescapeField(key))} has ${plural(fn, 'false negative')}: its filter lacks ` +
          'keys of this input, so it was built from other rows or with other columns',
      );
    const rate = key.startsWith(CONTROL) ? [] : [fp === 0 ? 0 : fp / (fp + tn)];
    stdout.line([key, ...sums, ...rate].join('\t'));
  }
}

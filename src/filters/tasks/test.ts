/** The test step. Its lines are CLASS <TAB> TP <TAB> FP <TAB> TN <TAB> FN, and two totals. */
import { BloomstreamError } from '../../base/errors';
import type { Values } from '../../base/flags';
import { escapeField, CONTROL, quote, unescapeField } from '../../base/text';
import { plural } from '../../base/units';
import { stdout } from '../../base/writer';
import { heartbeat } from '../../streaming/report';
import { peekStdin } from '../../streaming/stdin';
import { claimed } from '../../sets/bloom/cascade';
import { SAMPLE_FLAGS } from '../flags';
import { openRibbon } from '../../sets/store/ribbon';
import { KEYED_FLAGS, probing, readAsBuilt, scanInput } from '../rows/keyed-input';
import { filterPaths, FILTERS_FLAG, loadResident } from './resident';
import { partitionRows } from './ribbon/partitioner';
import { isRibbonLine } from './ribbon/lines';
import { scoreRibbon } from './ribbon/scorer';
import { falsePositiveRate, MULTIPOSITIVE_KEY, ROWS_KEY } from '../scores';
import { sumByKey } from './sums';
import { Tally } from './tally';

export const TEST_FLAGS = {
  ...KEYED_FLAGS,
  ...FILTERS_FLAG,
  ...SAMPLE_FLAGS,
};

export async function mapScores(flags: Values<typeof TEST_FLAGS>): Promise<void> {
  const { sample: share, seed } = flags;
  const filters = filterPaths(flags);
  const ribbon = openRibbon(filters, 0);
  if (ribbon) readAsBuilt(ribbon, flags, flags.key);
  if (ribbon)
    return partitionRows(flags, { ...ribbon.keyEncoding, p: ribbon.fpp, seed, filters }, share);

  const { scanner, set, idOf } = loadResident(flags);
  readAsBuilt(set, flags, flags.key);
  const tally = new Tally(scanner, set.classes.length);

  await scanInput(
    flags,
    scanner,
    probing(set, (id) => set.classes.slice(id, id + 1)),
    idOf,
    () => {
      const rows = share < 1 ? scanner.sample(share, seed) : scanner.all();
      tally.begin(rows);
      set.classes.forEach((name, id) => {
        tally.claim(id, claimed(scanner, set.levels(name), rows));
        heartbeat();
      });
    },
  );

  set.classes.forEach((name, id) =>
    stdout.line([escapeField(name), ...tally.scoresOf(id)].join('\t')),
  );
  stdout.line(`${ROWS_KEY}\t${tally.tested}`);
  stdout.line(`${MULTIPOSITIVE_KEY}\t${tally.multipositive}`);
}

export async function reduceScores(): Promise<void> {
  const [start, chunks] = peekStdin();
  for (const [key, sums] of isRibbonLine(start) ? scoreRibbon(chunks) : await sumByKey(chunks)) {
    const [, fp, tn, fn] = sums;
    if (fn > 0) {
      throw new BloomstreamError(
        `class ${quote(unescapeField(key))} has ${plural(fn, 'false negative')}: its filter lacks ` +
          'keys of this input, so it was built from other rows or with other columns',
      );
    }
    stdout.line(
      [key, ...sums, ...(key.startsWith(CONTROL) ? [] : [falsePositiveRate(fp, tn)])].join('\t'),
    );
  }
}

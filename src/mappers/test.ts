import { escapeField } from '../base/text';
import { numeric } from '../base/units';
import { stdout } from '../base/writer';
import { claimed } from '../bloom/cascade';
import { KEYED_FLAGS, scanInput } from '../operators/keyed-input';
import { filterPaths, FILTERS_FLAG, loadResident } from '../operators/resident';
import { MULTIPOSITIVE_KEY, ROWS_KEY } from '../operators/scores';
import { Tally } from '../operators/tally';
import { dealRows } from '../ribbon/dealer';
import { openRibbon } from '../ribbon/store';
import { heartbeat } from '../streaming/report';
import { task } from '../streaming/task';

const FLAGS = {
  ...KEYED_FLAGS,
  ...FILTERS_FLAG,
  sample: { type: 'string' },
  seed: { type: 'string' },
} as const;

const SUMMARY = 'Tests every key against every filter. Emits CLASS<TAB>TP<TAB>FP<TAB>TN<TAB>FN.';

task(SUMMARY, FLAGS, async (flags) => {
  const share = numeric(flags.sample ?? '1', 'sample');
  const seed = numeric(flags.seed ?? '0', 'seed');
  const filters = filterPaths(flags);
  const ribbon = openRibbon(filters, 0);
  if (ribbon)
    return dealRows(flags, { keyType: ribbon.keyType, p: ribbon.fpp, seed, filters }, share);

  const { scanner, set, keying, idOf } = loadResident(flags);
  const tally = new Tally(scanner, set.classes.length);

  await scanInput(flags, scanner, keying, idOf, () => {
    const rows = share < 1 ? scanner.sample(share, seed) : scanner.all();
    tally.begin(rows);
    set.classes.forEach((name, id) => {
      tally.claim(id, claimed(scanner, set.levels(name), rows));
      heartbeat();
    });
  });

  set.classes.forEach((name, id) =>
    stdout.line([escapeField(name), ...tally.scoresOf(id)].join('\t')),
  );
  stdout.line(`${ROWS_KEY}\t${tally.tested}`);
  stdout.line(`${MULTIPOSITIVE_KEY}\t${tally.multipositive}`);
});

import { BloomstreamError } from '../base/errors';
import { NOTE, quote, unescapeField } from '../base/text';
import { plural } from '../base/units';
import { stdout } from '../base/writer';
import { falsePositiveRate } from '../operators/scores';
import { isDealt } from '../ribbon/lines';
import { scoreRibbon } from '../ribbon/scorer';
import { peekStdin } from '../streaming/stdin';
import { sumByKey } from '../streaming/sums';
import { task } from '../streaming/task';

const SUMMARY =
  'Adds up the scores of each class. Emits CLASS<TAB>TP<TAB>FP<TAB>TN<TAB>FN<TAB>FPR.';

task(SUMMARY, {}, async () => {
  const [start, chunks] = peekStdin();
  for (const [key, sums] of isDealt(start) ? scoreRibbon(chunks) : await sumByKey(chunks)) {
    const [, fp, tn, fn] = sums;
    if (fn > 0) {
      throw new BloomstreamError(
        `class ${quote(unescapeField(key))} has ${plural(fn, 'false negative')}: its filter lacks ` +
          'keys of this input, so it was built from other rows or with other columns',
      );
    }
    stdout.line(
      [key, ...sums, ...(key.startsWith(NOTE) ? [] : [falsePositiveRate(fp, tn)])].join('\t'),
    );
  }
});

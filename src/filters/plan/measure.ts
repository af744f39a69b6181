import { escapeField } from '../../base/text';
import { formatRate, sum } from '../../base/units';
import type { BloomSet } from '../../sets/bloom/set';
import { RIBBON } from '../../sets/formats/format';
import { CLOSED_MEANS, type KeySet } from '../../sets/key-set';
import type { AnySet } from '../../sets/store';
import type { Chain } from '../../steps/chain';
import {
  rateOf,
  totalsOf,
  type BuiltClass,
  type ClassResult,
  type Result,
} from '../report/results';
import { MULTIPOSITIVE_KEY, ROWS_KEY } from '../scores';
import { tryNonMembers } from './non-members';
import { isOverfull } from './overfull';
import { repeatsOf, sharesKeys, type Repeats } from './repeats';

export function describeBuilt(set: KeySet, files: Map<string, string>): BuiltClass[] {
  return set.sizes().map((size) => ({ ...size, file: files.get(size.class) }));
}

const EXACT_REMARK =
  'The set is exact, so it does not err on its own input, which is all that was tested. Any other key passes each filter at up to p.';

/** Explains a measured rate far above p. If it is also above what the bits predict, the passing keys were really added. */
function explainExcess(
  set: BloomSet,
  classes: ClassResult[],
  p: number | null,
  repeats?: Repeats,
): string | undefined {
  const fp = sum(classes.map((each) => each.fp));
  const negatives = sum(classes.map((each) => each.fp + each.tn));
  const isExcess = (expected: number): boolean => fp > 2 * expected + 5 * Math.sqrt(expected) + 2;
  if (p !== null && !isExcess(p * negatives)) return set.isExact ? EXACT_REMARK : undefined;

  const filters = classes.map((each) => set.filter(each.class));
  const stats = filters.map((filter) => filter.stats());
  const byChance = sum(classes.map((each, i) => stats[i].fpr * (each.fp + each.tn)));
  if (isExcess(byChance)) {
    const cause =
      repeats && sharesKeys(repeats)
        ? ' because keys recur across classes: a key that is in two classes rightly passes both filters'
        : ', and above what the bits allow by chance. It counts rows: a key on many rows counts for each, and one that was added to two classes passes both';
    return `The measured rate is far above p${cause}. Keys that were never added pass at ${formatRate(byChance / negatives)}.`;
  }
  const overfull = filters.some((filter, i) => isOverfull(filter, stats[i]));
  return overfull
    ? 'The measured rate is far above p because the filters hold more keys than they were sized for.'
    : undefined;
}

/** The test step's output, as a result. */
export async function measure(
  chain: Chain,
  set: AnySet,
  built: BuiltClass[],
  { rejected, seed = 0 }: { rejected: number; seed?: number },
): Promise<Result> {
  // Each reducer of a ribbon test has a line for every class, and for both totals.
  const sums = new Map<string, number[]>();
  for (const line of await chain.datasets.lines('scores')) {
    const [key, ...figures] = line.split('\t');
    const added = figures.map((count, i) => Number(count) + (sums.get(key)?.[i] ?? 0));
    sums.set(key, added);
  }
  const classes = built.map(({ file, levels, ...filter }): ClassResult => {
    const [tp, fp, tn, fn] = sums.get(escapeField(filter.class)) ?? [0, 0, 0, 0];
    const expectedFpr =
      set.format === RIBBON || set.isExact ? undefined : set.filter(filter.class).stats().fpr;
    return {
      ...filter,
      n: filter.n || tp,
      tp,
      fp,
      tn,
      fn,
      ...rateOf(fp, fp + tn),
      expectedFpr,
      levels,
      file,
    };
  });
  const [tested, multipositive] = [ROWS_KEY, MULTIPOSITIVE_KEY].map(
    (key) => sums.get(key)?.[0] ?? 0,
  );
  const rows = chain.counter('scores', 'rows') - chain.counter('scores', 'rejected');
  const { fpp: p, format, bytes, closed } = set;
  const common = {
    ...totalsOf({ rows, rejected, multipositive, tested }, classes),
    p,
    format,
    bytes,
  };
  if (set.format !== RIBBON) {
    const [{ class: name, fp, tn }] = classes;
    const strangers =
      classes.length === 1 && fp + tn === 0 ? tryNonMembers(set.filter(name), seed) : undefined;
    classes[0].accepted = strangers?.accepted;
    return {
      ...common,
      strangers,
      remark: explainExcess(set, classes, p, await repeatsOf(chain)),
      classes,
    };
  }
  const remark = closed ? `The set is closed, and ${CLOSED_MEANS}.` : undefined;
  return { ...common, keys: set.catalog.totals.keys, closed, remark, classes };
}

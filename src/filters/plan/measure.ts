import { eachLine } from '../../base/lines';
import { unescapeField } from '../../base/text';
import { formatRate, sum } from '../../base/units';
import type { BloomSet } from '../../sets/bloom/set';
import { RIBBON } from '../../sets/formats/format';
import { CLOSED_MEANS, type KeySet } from '../../sets/key-set';
import type { AnySet } from '../../sets/store';
import type { Chain } from '../../steps/chain';
import { interval, type BuiltClass, type ClassResult, type Result } from '../report/results';
import { falsePositiveRate, MULTIPOSITIVE_KEY, ROWS_KEY } from '../scores';
import { isOverfull } from './overfull';
import { repeatsOf, sharesKeys, type Repeats } from './repeats';

export function describeBuilt(set: KeySet, files: Map<string, string>): BuiltClass[] {
  return set.sizes().map((size) => ({ ...size, file: files.get(size.class) }));
}

/** A filter's bits tell how often strangers pass by chance. Far more than that are no strangers. */
function explainExcess(
  set: BloomSet,
  classes: ClassResult[],
  p: number | null,
  repeats?: Repeats,
): string | undefined {
  const fp = sum(classes.map((each) => each.fp));
  const negatives = sum(classes.map((each) => each.fp + each.tn));
  const isExcess = (expected: number): boolean => fp > 2 * expected + 5 * Math.sqrt(expected) + 2;
  if (p !== null && !isExcess(p * negatives)) return undefined;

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
  rejected: number,
): Promise<Result> {
  const scores = new Map<string, number[]>();
  const totals = new Map<string, number>();
  eachLine(await chain.datasets.chunks('scores'), (line) => {
    const [key, ...figures] = line.split('\t');
    const [name, more] = [unescapeField(key), figures.map(Number)];
    // Each reducer of a ribbon test has a line for every class.
    if (more.length === 1) totals.set(key, more[0] + (totals.get(key) ?? 0));
    else
      scores.set(
        name,
        more.map((count, i) => count + (scores.get(name)?.[i] ?? 0)),
      );
  });

  const classes = built.map(({ file, levels, ...filter }): ClassResult => {
    const [tp, fp, tn, fn] = scores.get(filter.class) ?? [0, 0, 0, 0];
    const fpr = falsePositiveRate(fp, tn);
    return {
      ...filter,
      n: filter.n || tp,
      tp,
      fp,
      tn,
      fn,
      fpr,
      fprInterval: interval(fp, fp + tn),
      levels,
      file,
    };
  });
  const [fp, tn] = [sum(classes.map((each) => each.fp)), sum(classes.map((each) => each.tn))];
  const [tested, multipositive] = [totals.get(ROWS_KEY) ?? 0, totals.get(MULTIPOSITIVE_KEY) ?? 0];
  const { fpp: p, format, bytes } = set;
  return {
    rows: chain.counter('scores', 'rows') - chain.counter('scores', 'rejected'),
    rejected,
    multipositive,
    tested,
    multipositiveRate: multipositive / Math.max(tested, 1),
    multipositiveInterval: interval(multipositive, tested),
    fpr: falsePositiveRate(fp, tn),
    fprInterval: interval(fp, fp + tn),
    p,
    format,
    bytes,
    ...(set.format === RIBBON
      ? {
          keys: set.catalog.totals.keys,
          closed: set.closed,
          remark: set.closed ? `The set is closed, and ${CLOSED_MEANS}.` : undefined,
        }
      : { remark: explainExcess(set, classes, p, await repeatsOf(chain)) }),
    classes,
  };
}

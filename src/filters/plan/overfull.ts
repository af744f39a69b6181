import { warn } from '../../base/log';
import { quote } from '../../base/text';
import { formatRate, plural } from '../../base/units';
import type { BloomFilter } from '../../sets/bloom/filter';
import type { BloomSet } from '../../sets/bloom/set';
import type { FilterStats } from '../../sets/bloom/stats';

export function warnOfOverfull(set: BloomSet): void {
  for (const name of set.classes) {
    const filter = set.filter(name);
    const stats = filter.stats();
    if (!isOverfull(filter, stats)) continue;
    const { fpr, estimatedKeys } = stats;
    const keys =
      estimatedKeys < Infinity ? `about ${plural(estimatedKeys, 'key')}` : 'every bit set';
    warn(
      `the filter of class ${quote(name)} is overfull: with ${keys}, it errs at ${formatRate(fpr)}; build it with a larger --capacity`,
    );
  }
}

/** A well-sized filter has about half of its bits set; where p is known, it errs at about p. */
export function isOverfull(filter: BloomFilter, stats: FilterStats): boolean {
  const { format, m, k, fpp } = filter;
  // Only what the fill explains counts: Spark's and Guava's small filters err more at any fill.
  const fpr = format === 'blocked' ? stats.fpr : stats.fill ** k;
  // The fill of a small filter varies by chance, and its rate with the k-th power of that.
  const chance = Math.exp((2.5 * k) / Math.sqrt(m));
  return fpp === null ? fpr > 0.6 ** k * chance : fpr > fpp * 1.5 * chance || fpr > 0.999;
}

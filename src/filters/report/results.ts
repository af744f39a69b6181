/** What `run`, `test` and `sweep` measure: the shapes of `--json` and `results.json`. */
import { sum } from '../../base/units';
import type { ClassSize } from '../../sets/key-set';

/** A 95% confidence interval. */
export type Interval = [low: number, high: number];

export interface BuiltClass extends ClassSize {
  file?: string;
}

/** A false-positive rate. */
export interface Rate {
  fpr: number;
  fprInterval: Interval;
}

export interface ClassResult extends BuiltClass, Rate {
  tp: number;
  fp: number;
  tn: number;
  fn: number;
  /** For a Bloom filter that is not exact: the rate that its bits lead one to expect. */
  expectedFpr?: number;
  /** The made-up non-members that it accepted, where some were tried. */
  accepted?: number;
}

/** The made-up keys with which a ribbon set, or a lone Bloom filter, was probed. The rate is the mean over its classes. */
export interface NonMembers extends Rate {
  tested: number;
  /** Those that got any class. */
  accepted: number;
}

/** What a ribbon set has. A lone Bloom filter has `strangers` too. */
export interface RibbonFigures {
  /** Distinct keys, and those of them that are in several classes. */
  keys: number;
  sharedKeys: number;
  closed: boolean;
  strangers: NonMembers;
}

/** Its rate is pooled over the classes. */
export interface Result extends Rate, Partial<RibbonFigures> {
  rows: number;
  rejected: number;
  /** The rows that were tested: all of them, unless sampled. */
  tested: number;
  multipositive: number;
  multipositiveRate: number;
  multipositiveInterval: Interval;

  p: number | null;
  format: string;
  bytes: number;
  /** Why the rate is not what p leads one to expect, where it is not. */
  remark?: string;
  classes: ClassResult[];
}

/** Wilson's score interval, which stays sound when there are few events, or none. */
export function interval(events: number, trials: number): Interval {
  if (trials === 0) return [0, 1];
  const z = 1.959964;
  const centre = events + (z * z) / 2;
  const spread = z * Math.sqrt((events * (trials - events)) / trials + (z * z) / 4);
  const [low, high] = [centre - spread, centre + spread].map((edge) => edge / (trials + z * z));
  return [events === 0 ? 0 : low, events === trials ? 1 : high];
}

export function rateOf(fp: number, negatives: number): Rate {
  return { fpr: fp === 0 ? 0 : fp / negatives, fprInterval: interval(fp, negatives) };
}

/** The figures with which every result starts. */
export function totalsOf(
  counts: Pick<Result, 'rows' | 'rejected' | 'multipositive' | 'tested'>,
  classes: ClassResult[],
): Omit<Result, 'p' | 'format' | 'bytes' | 'classes'> {
  const { multipositive, tested } = counts;
  return {
    ...counts,
    multipositiveRate: multipositive / Math.max(tested, 1),
    multipositiveInterval: interval(multipositive, tested),
    ...rateOf(sum(classes.map(({ fp }) => fp)), sum(classes.map(({ fp, tn }) => fp + tn))),
  };
}

export function isRibbonBuild<T extends Partial<RibbonFigures>>(
  result: T,
): result is T & RibbonFigures {
  return result.sharedKeys !== undefined;
}

/** The rate to compare with p. A set that cannot err on its own input has that of made-up non-members. */
export function errorOf(result: Rate & Partial<RibbonFigures>): Rate {
  return result.strangers ?? result;
}

/** What `run`, `test` and `sweep` measure: the shapes of `--json` and `results.json`. */
import { sum } from '../base/units';

/** A 95% confidence interval. */
export type Interval = [low: number, high: number];

export interface BuiltClass {
  class: string;
  n: number;
  /** In bits, over all levels. */
  m: number;
  k: number;
  /** For an exact set. */
  levels?: number;
  file?: string;
}

export interface ClassResult extends BuiltClass {
  tp: number;
  fp: number;
  tn: number;
  fn: number;
  fpr: number;
  fprInterval: Interval;
}

export interface Result {
  rows: number;
  rejected: number;
  /** The rows that were tested: all of them, unless sampled. */
  tested: number;
  multipositive: number;
  multipositiveRate: number;
  multipositiveInterval: Interval;
  /** Pooled over the classes. */
  fpr: number;
  fprInterval: Interval;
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

export function bitsPerKey(classes: BuiltClass[]): number {
  return sum(classes.map(({ m }) => m)) / Math.max(1, sum(classes.map(({ n }) => n)));
}

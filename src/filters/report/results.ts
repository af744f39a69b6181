/** What `run`, `test` and `sweep` measure: the shapes of `--json` and `results.json`. */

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
  /** For a ribbon set: the strangers that it accepted. */
  accepted?: number;
}

/** Keys from outside the input, with which a ribbon set was tried. */
export interface Strangers {
  tested: number;
  /** Those that got any class. */
  accepted: number;
  /** The mean, over the classes, of the share that each accepted. */
  fpr: number;
  fprInterval: Interval;
}

/** What only a ribbon set has. */
export interface RibbonFigures {
  /** Distinct keys, and those of them that are in several classes. */
  keys: number;
  sharedKeys: number;
  closed: boolean;
  strangers: Strangers;
}

export interface Result extends Partial<RibbonFigures> {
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

/** The rate to hold against p. A ribbon set never errs on its own input, so there it is the strangers'. */
export function errorOf(
  result: Pick<Result, 'fpr' | 'fprInterval' | 'strangers'>,
): Pick<Result, 'fpr' | 'fprInterval'> {
  return result.strangers ?? result;
}

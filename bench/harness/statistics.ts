import type { Entry } from './case';

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** NaN when there are no values. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

/** An entry's median time, or NaN if it did not finish. */
export const timeOf = (entry: Entry): number => median(entry.seconds);

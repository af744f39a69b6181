import { CONTROL } from '../base/text';

/** Keys of the test step's two totals, which no class can have. */
export const ROWS_KEY = `${CONTROL}rows`;
export const MULTIPOSITIVE_KEY = `${CONTROL}multipositive`;

export function falsePositiveRate(fp: number, tn: number): number {
  return fp === 0 ? 0 : fp / (fp + tn);
}

export type Sums = [key: string, sums: number[]][];

import { NOTE } from '../../base/text';

/** Keys of the test step's two totals, which no class can have. */
export const ROWS_KEY = `${NOTE}rows`;
export const MULTIPOSITIVE_KEY = `${NOTE}multipositive`;

export function falsePositiveRate(fp: number, tn: number): number {
  return fp === 0 ? 0 : fp / (fp + tn);
}

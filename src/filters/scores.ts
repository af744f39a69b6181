import { CONTROL } from '../base/text';

/** Keys of the test step's two totals, which no class can have. */
export const ROWS_KEY = `${CONTROL}rows`;
export const MULTIPOSITIVE_KEY = `${CONTROL}multipositive`;

export type Sums = [key: string, sums: number[]][];

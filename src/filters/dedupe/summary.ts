import { logInfo, warn } from '../../base/log';
import { formatCount, plural } from '../../base/units';
import type { Reading } from './records';

/** What a run has met. */
export interface Tally {
  rows: number;
  repeats: number;
  keyless: number;
  blank: number;
}

export function nounOf({ keyTypes, rewrite }: Reading): string {
  return keyTypes.length > 0 || rewrite ? 'row' : 'line';
}

/** Warns of the rows that were treated apart, and says how many passed. */
export function logTally(
  { rows, repeats, keyless, blank }: Tally,
  reading: Reading,
  more = '',
): void {
  if (keyless > 0)
    warn(
      `${plural(keyless, 'row')} had no usable key, and ${keyless === 1 ? 'was' : 'were'} compared whole; --strict stops at one`,
    );
  if (blank > 0) warn(`left out ${plural(blank, 'row')} of bare delimiters`);
  const all = plural(rows, nounOf(reading));
  const passed = reading.repeats
    ? `Found ${plural(repeats, 'repeat')} among ${all}.`
    : `Passed on ${formatCount(rows - repeats)} of ${all}.`;
  logInfo(passed + more);
}

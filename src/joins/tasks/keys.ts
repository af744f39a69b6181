import { foldCase, quote, toKey } from '../../base/text';
import type { Value } from '../../table/fields';
import { BadRow } from '../../table/layout';

export const COMPARISONS = ['text', 'folded', 'long'] as const;
export type Comparison = (typeof COMPARISONS)[number];

function asLong(key: string): string {
  const number = /^[+-]?\d+$/.test(key) ? BigInt(key) : undefined;
  if (number === undefined || BigInt.asIntN(64, number) !== number)
    throw new BadRow(`the key ${quote(key)} is not a 64-bit integer`);
  return String(number);
}

/** One spelling for all the values that are to meet; null for one that meets nothing. */
export function comparable(value: Value, comparison: Comparison): string | null {
  const key = toKey(value);
  if (key === null || comparison === 'text') return key;
  return comparison === 'long' ? asLong(key) : foldCase(key);
}

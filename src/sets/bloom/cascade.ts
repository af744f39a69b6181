import { classicDesign } from '../formats/classic';
import { keyRules, type FilterSpec } from '../formats/format';
import { idealBits } from '../formats/sizing';
import type { Batch, Resident, RowList } from '../keys/batch';

/** Rounds shrink what is left eightfold, so this many would exhaust any input. */
export const MAX_LEVELS = 32;

/**
 * Sizes the next level. It holds the keys that the cascade so far gets wrong, and should reject the
 * keys that reach the same depth and are answered rightly.
 *
 * A level is smallest when it lets through about an eighth as many keys as it holds. But each level
 * costs a step, so it rejects them all if that is cheap compared with the first level.
 */
export function levelDesign(
  first: FilterSpec,
  level: number,
  falsePositives: number,
  trueNegatives: number,
): { spec: FilterSpec; p: number } {
  const rate = (passing: number): number => Math.min(0.125, passing / Math.max(trueNegatives, 1));
  const finishing = rate(0.01);
  const cheap = idealBits(falsePositives, finishing) < 1024 + first.m / 50;
  const p = cheap ? finishing : rate(falsePositives / 8);
  // Every level encodes keys as the first does.
  const { format, keyType } = first;
  const design = classicDesign(falsePositives, p, level);
  return { spec: { format, keyType, ...keyRules(first), ...design }, p };
}

/** The rows that pass every level. */
export function passAll(batch: Batch, levels: readonly Resident[], rows: RowList): RowList {
  return levels
    .slice(1)
    .reduce((left, level) => batch.narrow(level, left), batch.probe(levels[0], rows));
}

/** The rows that a class claims, in the order given: those that pass an odd number of levels. */
export function claimed(batch: Batch, levels: readonly Resident[], rows: RowList): RowList {
  const candidates = batch.probe(levels[0], rows);
  if (levels.length === 1) return candidates;
  const overturned = new Uint8Array(batch.count);
  let left = candidates;
  for (const level of levels.slice(1)) {
    left = batch.narrow(level, left);
    for (const row of left) overturned[row] ^= 1;
  }
  return candidates.filter((row) => overturned[row] === 0);
}

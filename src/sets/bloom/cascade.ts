import { classicDesign } from '../formats/classic';
import { keyRules, type FilterSpec, type KeyEncoding } from '../formats/format';
import { idealBits } from '../formats/sizing';
import type { Batch, Resident, RowList } from '../keys/batch';

/** Rounds shrink what is left eightfold, so this many would exhaust any input. */
export const MAX_LEVELS = 32;

/**
 * Sizes the next level, which holds the `misjudged` keys and should turn away the `bystanders`:
 * those that reach the same depth and are judged rightly there.
 *
 * Letting through an eighth as many keys as it holds costs near the fewest bits. When turning all
 * of them away is cheap beside the first level, that is done instead, since each level is a job.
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
  // A level hashes the same key bytes as the first, so it carries that one's keying.
  const keyEncoding: KeyEncoding = {
    format: first.format,
    keyType: first.keyType,
    ...keyRules(first),
  };
  return { spec: { ...keyEncoding, ...classicDesign(falsePositives, p, level) }, p };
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

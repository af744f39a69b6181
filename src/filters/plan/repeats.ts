/** What the count step's sketches say of repeated keys. */
import { warn } from '../../base/log';
import { formatCount, plural, sum } from '../../base/units';
import type { Chain } from '../../steps/chain';
import { readSketches } from '../tasks/count';
import { emptySketch, estimateKeys, SKETCH_ERROR, uniteSketch } from '../tasks/sketch';
import { countsOf } from './built';

/** Filters of more than this many times the size that their keys need draw a warning. */
const WASTEFUL = 2;
/** Smaller inputs draw no warning. */
const FEW_ROWS = 100;

export interface Repeats {
  rows: number;
  /** Estimates: the distinct keys of each class added up, and the distinct keys of all. */
  keysInClasses: number;
  keys: number;
}

export async function repeatsOf(chain: Chain): Promise<Repeats | undefined> {
  if (!chain.datasets.has('counts')) return undefined;
  const sketches = [...readSketches(await chain.datasets.file('counts')).values()];
  if (sketches.length === 0) return undefined;
  return {
    rows: sum((await countsOf(chain)).values()),
    keysInClasses: sum(sketches.map(estimateKeys)),
    keys: estimateKeys(sketches.reduce(uniteSketch, emptySketch())),
  };
}

/** Whether the classes' keys add up to more than all distinct keys, by more than the sketches' error. */
export function sharesKeys({ keysInClasses, keys }: Repeats): boolean {
  return keysInClasses > keys * (1 + 5 * SKETCH_ERROR) + 2;
}

export function warnOfRepeats(repeats: Repeats | undefined): void {
  if (!repeats || repeats.rows < Math.max(FEW_ROWS, WASTEFUL * repeats.keysInClasses)) return;
  const { rows, keysInClasses: keys } = repeats;
  warn(
    `${plural(rows, 'row')} hold about ${plural(Math.round(keys), 'distinct key')}, so the filters are ` +
      `${formatCount(rows / keys)} times as large as they need be; pass --distinct to size them by their keys`,
  );
}

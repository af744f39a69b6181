/** A set of one class has no rows of another on which to err, so it is asked for keys that are made up. */
import type { BloomFilter } from '../../sets/bloom/filter';
import { pushNonMember } from '../../sets/bloom/stats';
import { DEFAULT_FPP } from '../../sets/formats/sizing';
import { Batch } from '../../sets/keys/batch';
import { rateOf, type NonMembers } from '../report/results';

/** Enough keys for so many false positives at p, within these bounds. */
const [WANTED_HITS, FEWEST, MOST] = [100, 100_000, 2_000_000];
const BATCH_KEYS = 2 ** 14;

export function tryNonMembers(filter: BloomFilter, seed: number): NonMembers {
  const tested = Math.min(
    Math.max(Math.round(WANTED_HITS / (filter.fpp ?? DEFAULT_FPP)), FEWEST),
    MOST,
  );
  const batch = new Batch({ specs: [filter.spec], rows: BATCH_KEYS });
  filter.moveTo(batch);
  let accepted = 0;
  for (let key = 0; key < tested; batch.clear()) {
    while (key < tested && batch.count < BATCH_KEYS) pushNonMember(batch, `${seed}.${key++}`);
    accepted += batch.probe(filter, batch.all()).length;
  }
  return { tested, accepted, ...rateOf(accepted, tested) };
}

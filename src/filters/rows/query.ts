import { BloomSet } from '../../sets/bloom/set';
import type { LoadOptions } from '../../sets/formats/format';
import type { KeySet } from '../../sets/key-set';
import type { BatchOptions } from '../../sets/keys/batch';
import { followSet, openFilters } from '../../sets/store';
import { TableBatch } from './table-batch';

/** A set, and the batch in which a table's keys are put to it. */
export interface Query<S extends KeySet = KeySet> {
  set: S;
  batch: TableBatch;
}

export function openQuery(paths: string[], options: LoadOptions = {}, more?: BatchOptions): Query {
  let batch!: TableBatch;
  const set = followSet(paths, options, (needs) => (batch = new TableBatch({ ...more, ...needs })));
  return { set, batch };
}

export function openBloomQuery(paths: string[], options: LoadOptions): Query<BloomSet> {
  const stored = openFilters(paths, options);
  const batch = new TableBatch({ specs: stored.headers });
  return { set: BloomSet.read(stored, batch), batch };
}

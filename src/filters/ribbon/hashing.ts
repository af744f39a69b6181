/** The hash of ribbon sets and growing filters: MurmurHash3 x64_128, as four words. */
import { Batch } from '../bloom/batch';
import type { Keying } from '../bloom/formats';
import { BATCH_ROWS, fillBatches, formsOf } from '../bloom/given';
import { spellingOf } from '../bloom/keys';
import type { Key } from '../bloom/options';
import { batchOf } from '../bloom/single';
import { HASHING } from './prober';

/** Undefined for a key that is not of the key type. It lasts until the next is made. */
export function hashKey(keying: Keying, key: Key): Uint32Array | undefined {
  const bytes = formsOf(keying, key, spellingOf(keying)).at(0);
  return bytes && batchOf(bytes).digests(HASHING);
}

export interface Hashed {
  hashes: Uint32Array;
  /** The places of the keys that are not of the key type. Their hashes mean nothing. */
  misfits: number[];
}

let shared: Batch | undefined;

export function hashKeys(keying: Keying, keys: readonly Key[]): Hashed {
  const batch = (shared ??= new Batch({ specs: [HASHING], rows: BATCH_ROWS }));
  const hashes = new Uint32Array(4 * keys.length);
  const misfits: number[] = [];
  fillBatches(batch, keys, {
    keying,
    spelling: spellingOf(keying),
    consume: () => hashes.set(batch.digests(HASHING), 4 * batch.classIds[0]),
    alone(place) {
      const hash = hashKey(keying, keys[place]);
      if (hash) hashes.set(hash, 4 * place);
      else misfits.push(place);
    },
  });
  return { hashes, misfits };
}

/** The hash of ribbon sets and growing filters: MurmurHash3 x64_128, as four words. */
import type { Key, KeyEncoding } from '../formats/format';
import { Batch } from './batch';
import { normalizationOf, takesPlainText } from './encoding';
import { BATCH_ROWS, fillBatches, formsOf } from './lists';
import { batchOf, plainBatchOf } from './single';

/** Undefined for a key that is not of the key type. It lasts until the next is made. */
export function hashKey(keyEncoding: KeyEncoding, key: Key): Uint32Array | undefined {
  const plain = typeof key === 'string' && takesPlainText(keyEncoding) && plainBatchOf(key);
  if (plain) return plain.murmur128();
  const bytes = formsOf(keyEncoding, key, normalizationOf(keyEncoding)).at(0);
  return bytes && batchOf(bytes).murmur128();
}

export interface Hashed {
  hashes: Uint32Array;
  /** The places of the keys that are not of the key type. Their hashes mean nothing. */
  invalid: number[];
}

let shared: Batch | undefined;

export function hashKeys(keyEncoding: KeyEncoding, keys: readonly Key[]): Hashed {
  const batch = (shared ??= new Batch({ rows: BATCH_ROWS }));
  const hashes = new Uint32Array(4 * keys.length);
  const invalid: number[] = [];
  fillBatches(batch, keys, keyEncoding, {
    consume: () => hashes.set(batch.murmur128(), 4 * batch.classIds[0]),
    alone(place) {
      const hash = hashKey(keyEncoding, keys[place]);
      if (hash) hashes.set(hash, 4 * place);
      else invalid.push(place);
    },
  });
  return { hashes, invalid };
}

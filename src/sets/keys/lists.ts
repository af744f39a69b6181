/** Keys as callers of the library give them, one at a time or many at once. */
import { isBytes } from '../../base/bytes';
import { BloomstreamError, ensure, fail, kindOf } from '../../base/errors';
import { misfit } from '../../table/canonical';
import { hasKernel } from '../../wasm/module';
import type { Key, KeyEncoding } from '../formats/format';
import type { Batch } from './batch';
import { keyForms, normalizationOf, takesPlainText, type Normalization } from './encoding';

/** With fewer keys than this, filling a batch costs more than it saves. */
const MANY = 256;
export const BATCH_ROWS = 2 ** 13;

export function isWorthBatch(keys: readonly Key[]): boolean {
  return keys.length >= MANY && hasKernel();
}

/** The bytes of each form of a key; none if it is not of the key type. */
export function formsOf(
  keyEncoding: KeyEncoding,
  key: Key,
  normalization: Normalization,
): Uint8Array[] {
  if (typeof key === 'string') return keyForms(keyEncoding, key, normalization);
  if (isBytes(key)) return [key];
  if (typeof key !== 'number' && typeof key !== 'bigint')
    fail(`a key is a string, a number, a bigint or a Uint8Array, not ${kindOf(key)}`);
  if (Number.isInteger(key) && !Number.isSafeInteger(key))
    fail(`the number ${key} is past 2^53, where digits get lost; give it as a bigint or a string`);
  return keyForms(keyEncoding, String(key), normalization);
}

export function wrongKey(keyEncoding: KeyEncoding, key: Key): BloomstreamError {
  return new BloomstreamError(misfit(keyEncoding.keyType, String(key)));
}

/** A string and bytes can be iterated too, and are surely meant as one key. */
export function listOf(keys: Iterable<Key>): readonly Key[] {
  if (Array.isArray(keys)) return keys as Key[];
  const isList = typeof keys === 'object' && keys !== null && Symbol.iterator in keys;
  ensure(isList && !isBytes(keys), `keys come in an array or an iterable, not as ${kindOf(keys)}`);
  return [...keys];
}

export interface Filling {
  /** By default, that of the key encoding. */
  normalization?: Normalization;
  /** Takes the batch's rows. Each is one form of a key, and its class id is the key's index in the list. */
  consume: () => void;
  /** Takes the index of a key that is too long for the batch, or not of the key type. Earlier keys have been consumed. */
  alone: (place: number) => void;
}

/** Sends the keys through a batch, in order. */
export function fillBatches(
  batch: Batch,
  keys: readonly Key[],
  keyEncoding: KeyEncoding,
  { normalization = normalizationOf(keyEncoding), consume, alone }: Filling,
): void {
  const mayBePlain = takesPlainText(keyEncoding);
  const flush = (): void => {
    if (batch.count > 0) consume();
    batch.clear();
  };
  const push = (form: Uint8Array, place: number): boolean => {
    if (!batch.hasRoomFor(form)) flush();
    if (!batch.hasRoomFor(form)) return false;
    batch.push(form, place);
    return true;
  };
  batch.clear();
  try {
    for (let place = 0; place < keys.length; place++) {
      const key = keys[place];
      if (mayBePlain && typeof key === 'string' && batch.pushPlain(key, place)) continue;
      const forms = formsOf(keyEncoding, key, normalization);
      if (forms.length > 0 && forms.every((form) => push(form, place))) continue;
      flush();
      alone(place);
    }
  } finally {
    flush();
  }
}

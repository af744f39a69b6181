import type { OwnBytes } from '../base/bytes';
import type { Key, KeyEncoding, SetFormat } from './formats/format';
import type { Batch, RowList } from './keys/batch';
import type { Normalization } from './keys/encoding';

export type Classes = readonly string[];

/** A set that can be asked for the classes of keys. Bloom filters and ribbon sets are its two kinds. */
export interface KeySet {
  readonly format: SetFormat;
  /** The class names, numbers first and by value. */
  readonly classes: readonly string[];
  readonly keyEncoding: KeyEncoding;
  readonly normalization: Normalization;
  /** The false-positive rate that it was made for, if it says. */
  readonly fpp: number | null;
  /** Whether it refuses no key, so that a non-member gets an arbitrary class. */
  readonly closed: boolean;
  readonly bytes: number;

  /** The classes that may hold the key, in order. */
  lookup(key: Key): string[];
  lookupMany(keys: Iterable<Key>): string[][];
  /**
   * The classes of each row of the batch that the set was opened for, in any order. Rows with the same
   * classes mostly share an array.
   */
  classesOf(batch: Batch): Classes[];
  /** The rows of that batch that any of these classes, or of all, may hold. */
  members(batch: Batch, only?: Classes): RowList;
  sizes(): ClassSize[];
  toBytes(): OwnBytes;
}

/** A class's keys, its bits over all levels, its probes, and in an exact set its levels. */
export interface ClassSize {
  class: string;
  n: number;
  m: number;
  k: number;
  levels?: number;
}

export const NO_CLASS: readonly string[] = Object.freeze([]);
export const CLOSED_MEANS =
  'refuses no stranger: a key of its input gets exactly its classes, and any other key gets arbitrary ones';

/** `members`, by way of each row's classes. */
export function membersByClasses(set: KeySet, batch: Batch, only?: Classes): RowList {
  const found = set.classesOf(batch);
  if (!only) return batch.where((row) => found[row].length > 0);
  return batch.where((row) => found[row].some((name) => only.includes(name)));
}

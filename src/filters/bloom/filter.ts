import { BloomstreamError } from '../../base/errors';
import { quote } from '../../base/text';
import { orInto, statsOf, type FilterStats } from './bits';
import { byteLength, keyRules, type FilterSpec, type FormatName, type KeyType } from './format';
import { checkKeying, specDifference, specFor } from './formats';
import { touchClassic, touchClassicAscii } from './formats/classic';
import { keyForms, keyKind, spellingOf } from './keys';
import { touchBits } from './single';

/**
 * Text is trimmed and its accents composed, as the jobs do with theirs; in another system's format it
 * counts as written too. A number is its decimal text.
 * Bytes are hashed exactly as they are, whatever the key type.
 */
export type Key = string | number | bigint | Uint8Array;

export interface CreateOptions {
  /** The number of keys to make room for. */
  capacity: number;
  /** The false-positive rate at that many keys; 0.0001 by default. */
  fpp?: number;
  /** `classic` by default. */
  format?: FormatName;
  /** `string` by default. */
  keyType?: KeyType;
  /** Fold the case of text keys. */
  ignoreCase?: boolean;
}

export const DEFAULT_FPP = 0.0001;

/** A set that can answer "certainly not" or "probably". */
export class BloomFilter {
  /** An empty filter, sized for its keys. */
  static create({
    capacity,
    fpp = DEFAULT_FPP,
    format,
    keyType,
    ignoreCase,
  }: CreateOptions): BloomFilter {
    const spec = specFor(
      { ...checkKeying(format, keyType), ...keyRules({ ignoreCase }) },
      capacity,
      fpp,
    );
    return new BloomFilter(spec, new Uint8Array(byteLength(spec)), 0, fpp);
  }

  /** @internal */
  readonly spec: FilterSpec;
  /** @internal */
  readonly bits: Uint8Array;
  /** The rate that the filter was sized for; null when its file does not say. */
  readonly fpp: number | null;
  private added: number | null;
  private readonly takesPlainText: boolean;

  /** @internal */
  constructor(spec: FilterSpec, bits: Uint8Array, n: number | null, fpp: number | null) {
    this.spec = spec;
    this.bits = bits;
    this.added = n;
    this.fpp = fpp;
    this.takesPlainText =
      spec.scheme === 'classic' && spec.keyType === 'string' && !spec.ignoreCase;
  }

  get format(): FormatName {
    return this.spec.format;
  }

  get keyType(): KeyType {
    return this.spec.keyType;
  }

  /** The size in bits. */
  get m(): number {
    return this.spec.m;
  }

  /** The number of bits that a key sets. */
  get k(): number {
    return this.spec.k;
  }

  /** How many keys were added, repeats included; null when the filter's file does not say. */
  get n(): number | null {
    return this.added;
  }

  add(key: Key): void {
    if (!this.touch(key, true)) {
      throw new BloomstreamError(`the key ${quote(String(key))} is not ${keyKind(this.spec)}`);
    }
    if (this.added !== null) this.added++;
  }

  /** False only for a key that was never added. */
  mightContain(key: Key): boolean {
    return this.touch(key, false);
  }

  /** Adds all of `other`'s keys. Both filters must have been made with the same options. */
  merge(other: BloomFilter): void {
    const difference = specDifference(this.spec, other.spec);
    if (difference) throw new BloomstreamError(`the filters cannot be merged: ${difference}`);
    orInto(this.bits, other.bits);
    this.added = this.added === null || other.added === null ? null : this.added + other.added;
  }

  stats(): FilterStats {
    return statsOf(this.spec, this.bits);
  }

  /** Tests or sets a key's bits. A key that is not of the filter's type gives false. */
  private touch(key: Key, set: boolean): boolean {
    const { spec, bits } = this;
    if (typeof key === 'string' && this.takesPlainText) {
      const held = touchClassicAscii(spec, bits, key, set);
      if (held !== undefined) return held;
    }
    const touch = spec.scheme === 'classic' ? touchClassic : touchBits;
    if (typeof key === 'object') return touch(spec, bits, key, set);
    return (
      keyForms(spec, String(key), spellingOf(spec)).filter((form) => touch(spec, bits, form, set))
        .length > 0
    );
  }
}

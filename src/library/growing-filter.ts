import { bytesArgument, concat, type OwnBytes } from '../base/bytes';
import { ensure, UsageError } from '../base/errors';
import type { ReadAt } from '../base/read';
import { checkCapacity, checkKeyEncoding } from '../sets/formats';
import type { Key, KeyEncoding } from '../sets/formats/format';
import { checkFpp, DEFAULT_FPP } from '../sets/formats/sizing';
import { FIRST_CAPACITY, Stack } from '../sets/growing/stack';
import { decodeGrowing, encodeGrowing, type GrowingState } from '../sets/growing/stored';
import { hashKey, hashKeys } from '../sets/keys/hashing';
import { listOf, wrongKey } from '../sets/keys/lists';
import type { KeyType } from '../table/key-types';

export interface GrowingOptions {
  /** The false-positive rate that it stays under, however many keys come; 0.0001 by default. */
  fpp?: number;
  /** The keys to make room for at first. A good guess saves space and time. */
  capacity?: number;
  /** `string` by default. */
  keyType?: KeyType;
  /** Fold the case of text keys. */
  ignoreCase?: boolean;
}

/** A filter that needs no capacity. Its bytes are what `dedupe --state` keeps. */
export class GrowingFilter {
  static create(options: GrowingOptions = {}): GrowingFilter {
    if (typeof options !== 'object' || options === null)
      throw new UsageError('create takes an object of options, such as { fpp: 0.001 }');
    const { fpp = DEFAULT_FPP, capacity = FIRST_CAPACITY, keyType, ignoreCase } = options;
    return new GrowingFilter({
      keyEncoding: checkKeyEncoding({ keyType, ignoreCase }),
      stack: new Stack(checkFpp(fpp), checkCapacity(capacity)),
    });
  }

  static fromBytes(bytes: Uint8Array | ArrayBuffer): GrowingFilter {
    const all = bytesArgument(bytes);
    const read: ReadAt = (target, start) => (
      target.set(all.subarray(start, start + target.length)),
      target.length
    );
    const state = decodeGrowing(all.length, read);
    ensure(!state.keyTypes, 'it holds composite keys, which only dedupe can ask for');
    return new GrowingFilter(state);
  }

  private readonly keyEncoding: KeyEncoding;
  private readonly stack: Stack;

  /** @internal */
  constructor({ keyEncoding, stack }: GrowingState) {
    this.keyEncoding = keyEncoding;
    this.stack = stack;
  }

  get fpp(): number {
    return this.stack.p;
  }

  get keyType(): KeyType {
    return this.keyEncoding.keyType;
  }

  /** How many keys were new when they came. */
  get n(): number {
    return this.stack.keys;
  }

  add(key: Key): void {
    this.addIfAbsent(key);
  }

  /** True if the key was new. A new key is taken for an old one at a rate under `fpp`. */
  addIfAbsent(key: Key): boolean {
    const hash = hashKey(this.keyEncoding, key);
    if (!hash) throw wrongKey(this.keyEncoding, key);
    let isNew = false;
    this.stack.insert(hash, (fresh) => (isNew = fresh[0] === 1));
    return isNew;
  }

  /** False only for a key that was never added. */
  mightContain(key: Key): boolean {
    const hash = hashKey(this.keyEncoding, key);
    let held = false;
    if (hash) this.stack.ask(hash, (absent) => (held = absent[0] === 0));
    return held;
  }

  addMany(keys: Iterable<Key>): void {
    this.addManyIfAbsent(keys);
  }

  /** As `addIfAbsent` for each key in turn. If one is refused, none is added. */
  addManyIfAbsent(keys: Iterable<Key>): boolean[] {
    const list = listOf(keys);
    const { hashes, invalid } = hashKeys(this.keyEncoding, list);
    if (invalid.length > 0) throw wrongKey(this.keyEncoding, list[invalid[0]]);
    const answers = new Array<boolean>(list.length);
    this.stack.insert(hashes, (fresh, first) => {
      for (let i = 0; i < fresh.length; i++) answers[first + i] = fresh[i] === 1;
    });
    return answers;
  }

  mightContainMany(keys: Iterable<Key>): boolean[] {
    const { hashes, invalid } = hashKeys(this.keyEncoding, listOf(keys));
    const answers = new Array<boolean>(hashes.length / 4);
    this.stack.ask(hashes, (absent, first) => {
      for (let i = 0; i < absent.length; i++) answers[first + i] = absent[i] === 0;
    });
    for (const place of invalid) answers[place] = false;
    return answers;
  }

  toBytes(): OwnBytes {
    return concat(encodeGrowing({ keyEncoding: this.keyEncoding, stack: this.stack }));
  }
}

import { concat, bytesArgument, LF } from '../../base/bytes';
import { BloomstreamError, ensure, withPlace } from '../../base/errors';
import { fromUtf8, toUtf8 } from '../../base/native';
import { compareClasses } from '../../base/text';
import { sum } from '../../base/units';
import { FilterSet } from '../bloom/filter-set';
import { keyRules, type KeyType } from '../formats/format';
import type { KeyEncoding } from '../formats';
import { listOf } from '../keys/lists';
import type { Key } from '../keys/options';
import { decodeCatalog, encodeCatalog, inOneFile, looksLikeCatalog, type Catalog } from './catalog';
import { hashKey, hashKeys } from '../keys/hashing';
import { Router, type ReadShard } from './router';

export const NO_MERGE =
  'ribbon sets cannot be merged, since each is solved for all of its keys at once; build one from all the input';

/** A ribbon set turns keys into bytes as the classic format does. */
export function ribbonKeyEncoding(rules: Omit<KeyEncoding, 'format'>): KeyEncoding {
  return { format: 'classic', keyType: rules.keyType, ...keyRules(rules) };
}

/** One function from keys to their classes, of which only the shards that are asked are read. */
export class RibbonSet extends FilterSet {
  /** Reads `ribbon.json` followed by `shards.ribbon`, as `toBytes` gives them. The bytes are not copied. */
  static override fromBytes(bytes: Uint8Array | ArrayBuffer): RibbonSet {
    const [all, label] = [bytesArgument(bytes), 'the data'];
    const first = all.indexOf(LF) + 1;
    try {
      const text = fromUtf8(all.subarray(0, first));
      ensure(looksLikeCatalog(text), "it does not open with a ribbon set's catalog");
      const catalog = decodeCatalog(text);
      const sizes = catalog.files.map((file) => file.bytes);
      ensure(all.length === first + sum(sizes), 'its shards are damaged or cut short');
      return new RibbonSet(catalog, label, ([, file, start, length]) =>
        all.subarray(first + sum(sizes.slice(0, file)) + start).subarray(0, length),
      );
    } catch (error) {
      throw withPlace(error, label);
    }
  }

  override readonly classes: readonly string[];
  /** @internal */
  readonly catalog: Catalog;
  private readonly router: Router;
  private readonly read: ReadShard;

  /** @internal */
  constructor(catalog: Catalog, label: string, read: ReadShard, cacheBytes?: number) {
    super([]);
    this.classes = catalog.classes.map((each) => each.class);
    this.catalog = catalog;
    this.router = new Router(catalog, label, cacheBytes);
    this.read = read;
  }

  /** The number of distinct keys. */
  get keys(): number {
    return this.catalog.totals.keys;
  }

  /** The most that a class accepts of strangers; null for a closed set. */
  get fpp(): number | null {
    return this.catalog.settings.p;
  }

  /** Whether it refuses no key: one that was not in the input gets an arbitrary class. */
  get closed(): boolean {
    return this.fpp === null;
  }

  get keyType(): KeyType {
    return this.catalog.settings.keyType;
  }

  /** Exactly the classes of a key of the input. */
  override lookup(key: Key): string[] {
    const hash = hashKey(this.keyEncoding, key);
    return hash ? this.classesOf(hash)[0].toSorted(compareClasses) : [];
  }

  /** Reads each shard at most once. */
  override lookupMany(keys: Iterable<Key>): string[][] {
    const { hashes, misfits } = hashKeys(this.keyEncoding, listOf(keys));
    const found = this.classesOf(hashes).map((classes) =>
      classes.length < 2 ? classes.slice() : classes.toSorted(compareClasses),
    );
    for (const place of misfits) found[place] = [];
    return found;
  }

  override toBytes(): Uint8Array {
    this.verify();
    const end = Uint8Array.of(LF);
    const lines = this.catalog.shards.map((place) => concat([this.read(place), end]));
    return concat([toUtf8(encodeCatalog(inOneFile(this.catalog))), ...lines]);
  }

  /** @internal */
  override get keyEncoding(): KeyEncoding {
    return ribbonKeyEncoding(this.catalog.settings);
  }

  override levels(): never {
    throw new BloomstreamError('a ribbon set has no filter for each class; ask it with lookup');
  }

  override merge(): never {
    throw new BloomstreamError(NO_MERGE);
  }

  /** @internal */
  classesOf(hashes: Uint32Array): (readonly string[])[] {
    return this.router.classesOf(hashes, this.read);
  }

  /** @internal Reads and checks every shard. */
  verify(): void {
    this.catalog.shards.forEach((_, number) => this.router.shard(number, this.read));
  }
}

export const CLOSED_MEANS =
  'refuses no stranger: a key of its input gets exactly its classes, and any other key gets arbitrary ones';

import { bytesArgument } from '../base/bytes';
import { ensure, fail } from '../base/errors';
import { quote } from '../base/text';
import { decodeFilters } from '../sets/bloom/decode';
import { BloomFilter } from '../sets/bloom/filter';
import { BloomSet } from '../sets/bloom/set';
import { RIBBON, SINGLE_CLASS, type Key, type LoadOptions } from '../sets/formats/format';
import { NO_MERGE, Ribbon } from '../sets/ribbon/set';
import type { AnySet } from '../sets/store';
import type { KeyType } from '../table/key-types';

type Entries = Iterable<readonly [string, BloomFilter | BloomFilter[]]>;

function isSet(given: Entries | AnySet): given is AnySet {
  return typeof (given as AnySet | undefined)?.classesOf === 'function';
}

function cascadesOf(entries: Entries): Map<string, BloomFilter[]> {
  const usage = 'a set is made of pairs, each of a class name and a BloomFilter';
  ensure(typeof entries?.[Symbol.iterator] === 'function', usage);
  const cascades = new Map<string, BloomFilter[]>();
  for (const entry of entries) {
    const levels = [entry?.[1]].flat();
    const isNamed = ['string', 'number'].includes(typeof entry?.[0]);
    const areFilters = levels.length > 0 && levels.every((level) => level instanceof BloomFilter);
    ensure(isNamed && areFilters, usage);
    if (cascades.has(entry[0]))
      fail(`class ${quote(String(entry[0]))} is given twice; merge its filters`);
    cascades.set(entry[0], levels);
  }
  return cascades;
}

/** One filter for each class. In an exact set, each class has a cascade of further levels. */
export class FilterSet {
  /** Reads what `toBytes` gave, or the content of a file of any Bloom format. */
  static fromBytes(bytes: Uint8Array | ArrayBuffer, options: LoadOptions = {}): FilterSet {
    return new FilterSet(BloomSet.read(decodeFilters(bytes, SINGLE_CLASS, options)));
  }

  /** The class names, numbers first and by value. */
  readonly classes: readonly string[];
  /** @internal */
  readonly inner: AnySet;

  /** @param filters Each class with its filter, or with the levels of its cascade. */
  constructor(filters: Entries);
  /** @internal */
  constructor(set: AnySet);
  constructor(filters: Entries | AnySet) {
    this.inner = isSet(filters) ? filters : new BloomSet(cascadesOf(filters));
    this.classes = this.inner.classes;
  }

  /** A class's filter: the first level, if it has several. */
  filter(className: string): BloomFilter {
    return this.levels(className)[0];
  }

  levels(className: string): readonly BloomFilter[] {
    if (this.inner.format === RIBBON)
      fail('a ribbon set has no filter for each class; ask it with lookup');
    return this.inner.levels(className);
  }

  /** The classes that may hold the key. A ribbon set gives a key of its input exactly its own. */
  lookup(key: Key): string[] {
    return this.inner.lookup(key);
  }

  /** As `lookup` for each key, and faster. */
  lookupMany(keys: Iterable<Key>): string[][] {
    return this.inner.lookupMany(keys);
  }

  /** The whole set, as `fromBytes` reads it. */
  toBytes(): Uint8Array {
    return this.inner.toBytes();
  }

  /** The union with `other`, class by class. It takes over the filters of both sets. */
  merge(other: FilterSet): FilterSet {
    ensure(other instanceof FilterSet, 'a set can be merged only with another FilterSet');
    ensure(this.inner.format !== RIBBON && other.inner.format !== RIBBON, NO_MERGE);
    return new FilterSet(this.inner.merge(other.inner));
  }
}

/** One function from keys to their classes, of which only the shards that are asked are read. */
export class RibbonSet extends FilterSet {
  /** Reads `ribbon.json` followed by `shards.ribbon`, as `toBytes` gives them. The bytes are not copied. */
  static override fromBytes(bytes: Uint8Array | ArrayBuffer): RibbonSet {
    return new RibbonSet(Ribbon.fromBytes(bytesArgument(bytes)));
  }

  /** The number of distinct keys. */
  readonly keys: number;
  /** The most that a class accepts of non-members; null for a closed set. */
  readonly fpp: number | null;
  /** Whether it refuses no key: one that was not in the input gets an arbitrary class. */
  readonly closed: boolean;
  readonly keyType: KeyType;

  /** @internal */
  constructor(ribbon: Ribbon) {
    super(ribbon);
    [this.keys, this.fpp, this.closed] = [ribbon.catalog.totals.keys, ribbon.fpp, ribbon.closed];
    this.keyType = ribbon.keyEncoding.keyType;
  }
}

import { bytesArgument, type OwnBytes } from '../base/bytes';
import { ensure, fail } from '../base/errors';
import { quote } from '../base/text';
import { decodeFilters } from '../sets/bloom/decode';
import { BloomFilter } from '../sets/bloom/filter';
import { BloomSet } from '../sets/bloom/set';
import { RIBBON, SINGLE_CLASS, type Key, type LoadOptions } from '../sets/formats/format';
import type { KeySet } from '../sets/key-set';
import { factsOf, NO_MERGE, Ribbon } from '../sets/ribbon/set';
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
  toBytes(): OwnBytes {
    return this.inner.toBytes();
  }

  /** The union with `other`, class by class. It takes over the filters of both sets. */
  merge(other: FilterSet): FilterSet {
    ensure(other instanceof FilterSet, 'a set can be merged only with another FilterSet');
    ensure(this.inner.format !== RIBBON && other.inner.format !== RIBBON, NO_MERGE);
    return new FilterSet(this.inner.merge(other.inner));
  }
}

/** A ribbon set that may change, as src/sets/store/follower.ts follows one. */
interface Followed extends Pick<KeySet, 'lookup' | 'lookupMany' | 'toBytes'> {
  readonly current: Ribbon;
  refresh(): boolean;
}

/** One function from keys to their classes, of which only the pages that are asked are read. */
export class RibbonSet extends FilterSet {
  /** Reads `ribbon.json` followed by the files that it lists, as `toBytes` gives them. The bytes are not copied. */
  static override fromBytes(bytes: Uint8Array | ArrayBuffer): RibbonSet {
    return new RibbonSet(Ribbon.fromBytes(bytesArgument(bytes)));
  }

  /** The number of distinct keys. */
  declare readonly keys: number;
  /** The most that a class accepts of non-members; null for a closed set. */
  declare readonly fpp: number | null;
  /** Whether it refuses no key: one that was not in the input gets an arbitrary class. */
  declare readonly closed: boolean;
  declare readonly keyType: KeyType;
  private readonly followed: Followed | undefined;

  /** @internal */
  constructor(source: Ribbon | Followed) {
    const ribbon = 'current' in source ? source.current : source;
    super(ribbon);
    this.followed = 'current' in source ? source : undefined;
    Object.assign(this, factsOf(ribbon));
  }

  override lookup(key: Key): string[] {
    return this.noticing((this.followed ?? this.inner).lookup(key));
  }

  override lookupMany(keys: Iterable<Key>): string[][] {
    return this.noticing((this.followed ?? this.inner).lookupMany(keys));
  }

  override toBytes(): OwnBytes {
    return this.noticing((this.followed ?? this.inner).toBytes());
  }

  /** Takes up the set as it is stored now, and returns whether it has changed. If that one cannot be opened, it throws and keeps the old. */
  refresh(): boolean {
    return this.noticing(this.followed?.refresh() ?? false);
  }

  private noticing<T>(result: T): T {
    const current = this.followed?.current;
    if (current && current !== this.inner)
      Object.assign(this, factsOf(current), { inner: current });
    return result;
  }
}

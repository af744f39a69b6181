import { BloomstreamError } from '../../base/errors';
import { compareClasses } from '../../base/text';
import type { Key } from '../bloom/filter';
import { FilterSet } from '../bloom/filter-set';
import { keyRules, type KeyType } from '../bloom/format';
import type { Keying } from '../bloom/formats';
import { keyForms } from '../bloom/keys';
import { batchOf } from '../bloom/single';
import type { Catalog } from './catalog';
import { HASHING } from './prober';
import { Router, type ReadShard } from './router';

export const NO_MERGE =
  'ribbon sets cannot be merged, since each is solved for all of its keys at once; build one from all the input';

/** A ribbon set turns keys into bytes as the classic format does. */
export function ribbonKeying(rules: Omit<Keying, 'format'>): Keying {
  return { format: 'classic', keyType: rules.keyType, ...keyRules(rules) };
}

/** One function from keys to their classes, of which only the shards that are asked are read. */
export class RibbonSet extends FilterSet {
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
    const bytes =
      typeof key === 'object' ? key : keyForms(this.keying, String(key), this.spelling).at(0);
    if (bytes === undefined) return [];
    return this.classesOf(batchOf(bytes).digests(HASHING))[0].toSorted(compareClasses);
  }

  /** @internal */
  override get keying(): Keying {
    return ribbonKeying(this.catalog.settings);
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

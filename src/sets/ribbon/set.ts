import { LF } from '../../base/ascii';
import { concat, type OwnBytes } from '../../base/bytes';
import { ensure, located } from '../../base/errors';
import { fromUtf8, toUtf8 } from '../../base/native';
import { compareClasses } from '../../base/text';
import { sum } from '../../base/units';
import { classicEncoding, RIBBON, type Key } from '../formats/format';
import { membersByClasses, type Classes, type ClassSize, type KeySet } from '../key-set';
import type { Batch, RowList } from '../keys/batch';
import { hasClass, lineagesOf, matchBatch } from '../keys/domains';
import { normalizationOf } from '../keys/encoding';
import { hashKey, hashKeys } from '../keys/hashing';
import { listOf } from '../keys/lists';
import {
  allShards,
  decodeCatalog,
  encodeCatalog,
  inOneFile,
  looksLikeCatalog,
  shardBytes,
  type Catalog,
  type ShardPlace,
} from './catalog';
import type { ReadShards } from './prober';
import { Router } from './router';

export const NO_MERGE =
  'ribbon sets cannot be merged, since each is solved for all of its keys at once; add the rows of one to the other with `bloomstream update`, or build one from all the input';

/** A class's `m` is its share of the bits, and a key takes one probe. */
export function ribbonSizes(catalog: Catalog): ClassSize[] {
  const bits = 8 * shardBytes(catalog);
  const whole = sum(catalog.classes.map(({ weight }) => weight)) || 1;
  let [weights, shared] = [0, 0];
  return catalog.classes.map(({ class: name, rows, weight }) => {
    const m = Math.round(bits * ((weights += weight) / whole)) - shared;
    shared += m;
    return { class: name, n: rows, m, k: 1 };
  });
}

/** A copy that the caller may keep. */
export function inOrder(classes: Classes): string[] {
  return classes.length < 2 ? classes.slice() : classes.toSorted(compareClasses);
}

/** What the library shows of a set. */
export function factsOf({ classes, catalog, fpp, closed, keyEncoding }: Ribbon): object {
  return { classes, keys: catalog.totals.keys, fpp, closed, keyType: keyEncoding.keyType };
}

/** A shard's line, without its end. */
export function lineOf([name, file, start, length]: ShardPlace, read: ReadShards): Uint8Array {
  const line = new Uint8Array(length);
  ensure(read(file, start, line, 0) === length, `shard ${name} is cut short`);
  return line;
}

/** Reads files that lie in memory. */
export function memoryReader(files: Uint8Array[]): ReadShards {
  return (file, start, target) => {
    const bytes = files[file].subarray(start, start + target.length);
    target.set(bytes);
    return bytes.length;
  };
}

/** One function from keys to their classes, of which only the pages that are asked are read. */
export class Ribbon implements KeySet {
  /** Reads a catalog that is followed by its files. The bytes are not copied. */
  static fromBytes(all: Uint8Array, label = 'the data'): Ribbon {
    let end = all.indexOf(LF) + 1;
    return located(label, () => {
      const text = fromUtf8(all.subarray(0, end));
      ensure(looksLikeCatalog(text), "it does not open with a ribbon set's catalog");
      const catalog = decodeCatalog(text);
      const files = catalog.files.map(({ bytes }) => all.subarray(end, (end += bytes)));
      ensure(all.length === end, 'its shards are damaged or cut short');
      return new Ribbon(catalog, label, memoryReader(files));
    });
  }

  readonly format = RIBBON;
  readonly classes = this.catalog.classes.map((each) => each.class);
  readonly keyEncoding = classicEncoding(this.catalog.settings);
  readonly normalization = normalizationOf(this.keyEncoding);
  readonly fpp = this.catalog.settings.p;
  readonly closed = this.fpp === null;
  readonly bytes = shardBytes(this.catalog);
  /** Where its files lie, if it was read from any; `url` is that of a folder on a cluster. */
  files?: { paths: string[]; url?: string };
  private madeRouter: Router | undefined;

  constructor(
    readonly catalog: Catalog,
    private readonly label: string,
    readonly read: ReadShards,
    private readonly cacheBytes?: number,
  ) {}

  get router(): Router {
    return (this.madeRouter ??= new Router(this.catalog, this.label, this.cacheBytes));
  }

  lookup(key: Key): string[] {
    if (this.keyEncoding.keyType === 'domain') return this.lookupMany([key])[0];
    const hash = hashKey(this.keyEncoding, key);
    return hash ? inOrder(this.classesOfHashes(hash)[0]) : [];
  }

  lookupMany(keys: Iterable<Key>): string[][] {
    const lineages = lineagesOf(this.keyEncoding, listOf(keys));
    const { hashes, invalid } = hashKeys(this.keyEncoding, lineages.names);
    const found = this.classesOfHashes(hashes).map(inOrder);
    for (const place of invalid) found[place] = [];
    return lineages.longest(found, hasClass);
  }

  classesOf(batch: Batch): Classes[] {
    return matchBatch(this.keyEncoding, batch, () => this.classesOfHashes(batch.murmur128()));
  }

  classesOfHashes(hashes: Uint32Array): Classes[] {
    return this.router.classesOf(hashes, this.read);
  }

  members(batch: Batch, only?: Classes): RowList {
    return membersByClasses(this, batch, only);
  }

  sizes(): ClassSize[] {
    return ribbonSizes(this.catalog);
  }

  /** `ribbon.json` followed by `shards.ribbon`. */
  toBytes(): OwnBytes {
    this.verify();
    const lines = allShards(this.catalog).flatMap((place) => [
      lineOf(place, this.read),
      Uint8Array.of(LF),
    ]);
    return concat([toUtf8(encodeCatalog(inOneFile(this.catalog))), ...lines]);
  }

  /** Reads and checks these shards, or all. */
  verify(shards = allShards(this.catalog)): void {
    this.router.verify(shards, this.read);
  }
}

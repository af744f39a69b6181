import { bytesArgument } from '../base/bytes';
import { BloomstreamError, ensure, located } from '../base/errors';
import { MIB } from '../base/limits';
import { fromUtf8 } from '../base/native';
import { compareClasses } from '../base/text';
import type { Key } from '../sets/formats/format';
import { hashKeys } from '../sets/keys/hashing';
import { listOf } from '../sets/keys/lists';
import { CATALOG, decodeCatalog, type Catalog } from '../sets/ribbon/catalog';
import { Router } from '../sets/ribbon/router';
import { ribbonKeyEncoding } from '../sets/ribbon/set';
import type { KeyType } from '../table/key-types';

/** Gives one of a set's files, or its bytes from `start` up to, and without, `end`. */
export type RangeReader = (
  file: string,
  range?: { start: number; end: number },
) => Promise<Uint8Array | ArrayBuffer>;

const CACHE_BYTES = 32 * MIB;
const READS_AT_ONCE = 6;
const FETCH_SECONDS = 60;

function httpReader(folder: string): RangeReader {
  return async (file, range) => {
    const url = folder.replace(/\/*(?=[?#]|$)/, `/${file}`);
    try {
      const response = await fetch(url, {
        headers: range && { Range: `bytes=${range.start}-${range.end - 1}` },
        signal: AbortSignal.timeout(1000 * FETCH_SECONDS),
      });
      ensure(response.ok, `the server answered ${response.status}`);
      const bytes = new Uint8Array(await response.arrayBuffer());
      // A server that knows no ranges sends the whole file.
      return range && response.status === 200 ? bytes.subarray(range.start, range.end) : bytes;
    } catch (cause) {
      throw new BloomstreamError(`${url}: ${(cause as Error).message}`, { cause });
    }
  };
}

/** A ribbon set that lies elsewhere. It fetches the shards that its keys need, and checks each. */
export class RemoteRibbon {
  /** @param source The URL of the set's folder, or a function that reads its files. */
  static async open(source: string | URL | RangeReader): Promise<RemoteRibbon> {
    const isUrl = typeof source === 'string' || source instanceof URL;
    ensure(isUrl || typeof source === 'function', 'a set is opened by its URL, or by a reader');
    const read = isUrl ? httpReader(String(source)) : source;
    const text = fromUtf8(bytesArgument(await read(CATALOG)));
    const catalog = located(CATALOG, () => decodeCatalog(text));
    return new RemoteRibbon(catalog, isUrl ? String(source) : 'the set', read);
  }

  readonly classes: readonly string[] = this.catalog.classes.map((each) => each.class);
  /** The number of distinct keys. */
  readonly keys: number = this.catalog.totals.keys;
  /** The most that a class accepts of non-members; null for a closed set. */
  readonly fpp: number | null = this.catalog.settings.p;
  readonly closed: boolean = this.fpp === null;
  readonly keyType: KeyType = this.catalog.settings.keyType;
  private readonly router = new Router(this.catalog, this.label, CACHE_BYTES);
  private readonly underWay = new Map<number, Promise<Uint8Array>>();

  private constructor(
    private readonly catalog: Catalog,
    private readonly label: string,
    private readonly read: RangeReader,
  ) {}

  /** Exactly the classes of a key of the input. */
  async lookup(key: Key): Promise<string[]> {
    return (await this.lookupMany([key]))[0];
  }

  /** Fetches each shard at most once. */
  async lookupMany(keys: Iterable<Key>): Promise<string[][]> {
    const { router } = this;
    const { hashes, invalid } = hashKeys(ribbonKeyEncoding(this.catalog.settings), listOf(keys));
    const found = Array.from({ length: hashes.length / 4 }, (): string[] => []);
    const unasked = new Set(invalid);
    const places = new Map<number, number[]>();
    for (let place = 0; place < found.length; place++) {
      if (unasked.has(place)) continue;
      const shard = router.shardOf(hashes, place);
      if (!places.get(shard)?.push(place)) places.set(shard, [place]);
    }

    const waiting = places.entries();
    const work = async (): Promise<void> => {
      for (const [shard, own] of waiting) {
        // Nothing is awaited between finding a shard at hand and asking it, so it cannot be evicted.
        const line = router.has(shard) ? new Uint8Array(0) : await this.fetch(shard);
        const some = new Uint32Array(4 * own.length);
        own.forEach((place, i) => some.set(hashes.subarray(4 * place, 4 * place + 4), 4 * i));
        router
          .classesOf(some, () => line)
          .forEach((classes, i) => (found[own[i]] = [...classes].sort(compareClasses)));
      }
    };
    await Promise.all(Array.from({ length: READS_AT_ONCE }, work));
    return found;
  }

  /** Lookups that need one shard at the same time share its read. A failed one is tried afresh. */
  private async fetch(shard: number): Promise<Uint8Array> {
    const { catalog, underWay, read } = this;
    const shared = underWay.get(shard);
    if (shared) return shared;
    const [, file, start, length] = catalog.shards[shard];
    const reading = read(catalog.files[file].name, { start, end: start + length });
    const line = Promise.resolve(reading).then(bytesArgument);
    underWay.set(shard, line);
    return line.finally(() => underWay.delete(shard));
  }
}

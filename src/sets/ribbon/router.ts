import { ensure, withPlace } from '../../base/errors';
import { MIB } from '../../base/limits';
import { NO_LABEL } from '../../wasm/constants';
import { footprint, Kernel } from '../../wasm/memory';
import { NO_CLASS, type Classes } from '../key-set';
import { allShards, shardBytes, type Catalog, type ShardPlace } from './catalog';
import { Prober, type ReadShards, type Shard } from './prober';
import { partitionOf, PARTITIONS, rangeStart, settingsText, type ShardLine } from './shard';

/** A set up to this size stays in memory, unless the caller says. */
export const CACHE_BYTES = 128 * MIB;
/** A larger set gains little from a large cache. This one holds the heads of a billion keys' shards. */
const OVERSIZE_CACHE_BYTES = 40 * MIB;
const ASKED_AT_ONCE = 2 ** 13;
const FIRST_ROW = Uint32Array.of(0);

/** A range of hashes that lies in one shard of the base, and in one of the patch if there is one. */
interface Route {
  name: string;
  base: ShardPlace;
  patch?: ShardPlace;
}

/** Of two shards that overlap, one holds the other, so the longer name is that of their overlap. */
function routesOf({ shards, patch }: Catalog): Route[] {
  const patched = patch?.shards ?? [];
  const routes: Route[] = [];
  for (let [i, j] = [0, 0]; i < shards.length;) {
    const [base, over] = [shards[i], patched.at(j)];
    const name = over && over[0].length > base[0].length ? over[0] : base[0];
    routes.push({ name, base, patch: over });
    const ends = ([own]: ShardPlace): boolean => !name.includes('0', own.length);
    if (ends(base)) i++;
    if (over && ends(over)) j++;
  }
  return routes;
}

/** Takes hashes to their shards, and asks those. A hash is four words. */
export class Router {
  private readonly prober: Prober;
  private readonly keys: Uint32Array;
  private readonly answers: Uint32Array;
  private readonly routes = routesOf(this.catalog);
  /** The least hash of each route, and the first route of each partition. */
  private readonly starts = Uint32Array.from(this.routes, ({ name }) => rangeStart(name.slice(2)));
  private readonly firsts = new Uint32Array(PARTITIONS + 1);
  private readonly patched = new Set(this.catalog.patch?.shards);
  private order = new Uint32Array(0);
  /** The part of `keys` that was last used. */
  private gathered: Uint32Array = new Uint32Array(0);

  constructor(
    private readonly catalog: Catalog,
    private readonly label: string,
    cacheBytes = shardBytes(catalog) > CACHE_BYTES ? OVERSIZE_CACHE_BYTES : CACHE_BYTES,
  ) {
    const longest = allShards(catalog).reduce((most, place) => Math.max(most, place[3]), 0);
    const cache = Math.min(cacheBytes, 2 * shardBytes(catalog) + MIB);
    const own = footprint(16 * ASKED_AT_ONCE, 4 * ASKED_AT_ONCE);
    const kernel = new Kernel(Prober.footprint(longest, cache) + own);
    this.prober = new Prober(kernel, longest, {
      cacheBytes: cache,
      isOversize: shardBytes(catalog) > cacheBytes,
      check: (line, place) => this.check(line, place),
    });
    this.keys = kernel.words(4 * ASKED_AT_ONCE);
    this.answers = kernel.words(ASKED_AT_ONCE);
    this.routes.forEach(({ name }, i) => (this.firsts[partitionOf(name.slice(0, 2)) + 1] = i + 1));
  }

  /** The number of the route of the `nth` of these hashes. */
  routeOf(hashes: Uint32Array, nth: number): number {
    const partition = hashes[4 * nth + 3] >>> 25;
    const high = hashes[4 * nth + 1];
    let route = this.firsts[partition];
    for (let span = this.firsts[partition + 1] - route; span > 1; span -= span >> 1)
      route += (span >> 1) & -Number(this.starts[route + (span >> 1)] <= high);
    return route;
  }

  /**
   * The classes of each hash. Shards are asked in the order of their hashes, and keys with the same
   * classes mostly get the same array.
   */
  classesOf(hashes: Uint32Array, read: ReadShards, isPatched = true): Classes[] {
    if (hashes.length === 4) {
      const found = [NO_CLASS];
      this.answer(
        this.routeOf(hashes, 0),
        this.gather(hashes, FIRST_ROW),
        FIRST_ROW,
        found,
        read,
        isPatched,
      );
      return found;
    }
    const found = new Array<Classes>(hashes.length / 4).fill(NO_CLASS);
    const ends = this.sortByRoute(hashes);
    for (let route = 0, start = 0; start < found.length; start = ends[route++]) {
      for (let at = start; at < ends[route]; at += ASKED_AT_ONCE) {
        const rows = this.order.subarray(at, Math.min(ends[route], at + ASKED_AT_ONCE));
        this.answer(route, this.gather(hashes, rows), rows, found, read, isPatched);
      }
    }
    return found;
  }

  verify(shards: ShardPlace[], read: ReadShards): void {
    for (const place of shards) this.load(place, read);
  }

  /** The patch's keys in a partition, a block at a time. A key's fourth word is its place among the labels. */
  *patchOf(
    partition: number,
    read: ReadShards,
  ): Generator<{ keys: Uint32Array; labels: Classes[] }> {
    const routes = this.routes.slice(this.firsts[partition], this.firsts[partition + 1]);
    for (const place of new Set(routes.flatMap(({ patch }) => (patch ? [patch] : [])))) {
      for (let block = 0, shard; block < (shard = this.load(place, read)).blocks; block++)
        yield { keys: this.prober.unpack(shard, block, this.keys), labels: shard.labels };
    }
  }

  private check({ name, kind, settings }: ShardLine, place: ShardPlace): void {
    ensure(name === place[0], `shard ${name} stands in its place`);
    const isSame = settingsText(settings) === settingsText(this.catalog.settings);
    ensure(isSame && (kind === 'patch/1') === this.patched.has(place), 'it is of another build');
  }

  private load(place: ShardPlace, read: ReadShards, keys?: Uint32Array): Shard {
    try {
      return this.prober.load(place, read, keys);
    } catch (error) {
      throw withPlace(
        error,
        `${this.label}, ${this.patched.has(place) ? 'patch' : 'shard'} ${place[0]}`,
      );
    }
  }

  /** Puts the rows in `order`, and returns where each route's end. */
  private sortByRoute(hashes: Uint32Array): Uint32Array {
    const count = hashes.length / 4;
    if (this.order.length < 2 * count) this.order = new Uint32Array(2 * count);
    const [order, routes] = [this.order, this.order.subarray(count)];
    const ends = new Uint32Array(this.routes.length + 1);
    for (let nth = 0; nth < count; nth++) ends[(routes[nth] = this.routeOf(hashes, nth)) + 1]++;
    for (let route = 1; route < ends.length; route++) ends[route] += ends[route - 1];
    for (let nth = 0; nth < count; nth++) order[ends[routes[nth]]++] = nth;
    return ends;
  }

  private gather(hashes: Uint32Array, rows: Uint32Array): Uint32Array {
    const { keys } = this;
    for (let i = 0; i < rows.length; i++) {
      const at = 4 * rows[i];
      keys[4 * i] = hashes[at];
      keys[4 * i + 1] = hashes[at + 1];
      keys[4 * i + 2] = hashes[at + 2];
    }
    if (this.gathered.length !== 4 * rows.length) this.gathered = keys.subarray(0, 4 * rows.length);
    return this.gathered;
  }

  private answer(
    route: number,
    keys: Uint32Array,
    rows: Uint32Array,
    found: Classes[],
    read: ReadShards,
    isPatched: boolean,
  ): void {
    const { base, patch } = this.routes[route];
    this.ask(this.load(base, read, keys), keys, rows, found);
    if (patch && isPatched) this.ask(this.load(patch, read, keys), keys, rows, found);
  }

  /** In a patch, a number past the last label removes the key. */
  private ask(shard: Shard, keys: Uint32Array, rows: Uint32Array, found: Classes[]): void {
    const [{ answers }, { labels }] = [this, shard];
    this.prober.ask(shard, keys, answers);
    for (let i = 0; i < rows.length; i++)
      if (answers[i] !== NO_LABEL) found[rows[i]] = labels[answers[i]] ?? NO_CLASS;
  }
}

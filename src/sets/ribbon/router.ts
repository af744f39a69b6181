import { ensure, withPlace } from '../../base/errors';
import { MIB } from '../../base/limits';
import { sum } from '../../base/units';
import { NO_LABEL } from '../../wasm/constants';
import { Kernel } from '../../wasm/memory';
import { NO_CLASS, type Classes } from '../key-set';
import type { Catalog, ShardPlace } from './catalog';
import { Prober, type Shard } from './prober';
import { partitionOf, PARTITIONS, rangeStart, settingsText } from './shard';

/** How much of a set stays in memory, unless the caller says. */
const CACHE_BYTES = 128 * MIB;
/** A label takes about this much as JavaScript objects. */
const LABEL_BYTES = 100;
const ASKED_AT_ONCE = 2 ** 13;

/** Gives a shard's line. It is shorter than `place` says if the file is truncated. */
export type ReadShard = (place: ShardPlace) => Uint8Array;

/** Takes hashes to their shards, and keeps those that were read last. A hash is four words. */
export class Router {
  private readonly prober: Prober;
  private readonly keys: Uint32Array;
  private readonly answers: Uint32Array;
  /** The least hash of each shard, and the first shard of each partition. */
  private readonly starts: Uint32Array;
  private readonly firsts = new Uint32Array(PARTITIONS + 1);
  private readonly loaded = new Map<number, Shard>();
  private labels = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly label: string,
    private readonly cacheBytes = CACHE_BYTES,
  ) {
    const { shards } = catalog;
    const longest = shards.reduce((most, [, , , length]) => Math.max(most, length), 0);
    const cache = Math.min(cacheBytes, 2 * sum(catalog.files.map(({ bytes }) => bytes)));
    const kernel = new Kernel(Prober.footprint(longest, cache) + 20 * ASKED_AT_ONCE + 1024);
    this.prober = new Prober(kernel, longest, cache);
    this.keys = kernel.words(4 * ASKED_AT_ONCE);
    this.answers = kernel.words(ASKED_AT_ONCE);
    this.starts = Uint32Array.from(shards, ([name]) => rangeStart(name.slice(2)));
    shards.forEach(([name], i) => (this.firsts[partitionOf(name.slice(0, 2)) + 1] = i + 1));
  }

  /** The number of the shard that has the `nth` of these hashes. */
  shardOf(hashes: Uint32Array, nth: number): number {
    const partition = hashes[4 * nth + 3] >>> 25;
    const high = hashes[4 * nth + 1];
    let shard = this.firsts[partition];
    for (let span = this.firsts[partition + 1] - shard; span > 1; span -= span >> 1) {
      if (this.starts[shard + (span >> 1)] <= high) shard += span >> 1;
    }
    return shard;
  }

  has(number: number): boolean {
    return this.loaded.has(number);
  }

  /** A shard, read and checked if it is not at hand. It lasts until another is asked for. */
  shard(number: number, read: ReadShard): Shard {
    const { loaded, prober, catalog } = this;
    let shard = loaded.get(number);
    if (shard) return shard;
    const [name, , , length] = catalog.shards[number];
    if (!prober.hasRoomFor(length) || this.labels * LABEL_BYTES > this.cacheBytes) {
      prober.clear();
      loaded.clear();
      this.labels = 0;
    }
    try {
      const line = read(catalog.shards[number]);
      ensure(line.length === length, 'it is cut short');
      shard = prober.load(line, (found) => {
        ensure(found.name === name, `shard ${found.name} stands in its place`);
        const same = settingsText(found.settings) === settingsText(catalog.settings);
        ensure(same, 'it is of another build');
      });
    } catch (error) {
      throw withPlace(error, `${this.label}, shard ${name}`);
    }
    loaded.set(number, shard);
    this.labels += shard.labels.length;
    return shard;
  }

  /**
   * The classes of each hash. Each shard is read at most once, and keys with the same classes in one
   * shard get the same array.
   */
  classesOf(hashes: Uint32Array, read: ReadShard): Classes[] {
    const found = new Array<Classes>(hashes.length / 4).fill(NO_CLASS);
    if (found.length === 1) {
      this.answer(this.shard(this.shardOf(hashes, 0), read), hashes, Uint32Array.of(0), found);
      return found;
    }
    const { order, ends } = this.byShard(hashes);
    for (let number = 0, start = 0; start < order.length; start = ends[number++]) {
      for (let at = start; at < ends[number]; at += ASKED_AT_ONCE) {
        const some = order.subarray(at, Math.min(ends[number], at + ASKED_AT_ONCE));
        this.answer(this.shard(number, read), hashes, some, found);
      }
    }
    return found;
  }

  private byShard(hashes: Uint32Array): { order: Uint32Array; ends: Uint32Array } {
    const count = hashes.length / 4;
    const [shards, order] = [new Uint32Array(count), new Uint32Array(count)];
    const ends = new Uint32Array(this.starts.length + 1);
    for (let nth = 0; nth < count; nth++) ends[(shards[nth] = this.shardOf(hashes, nth)) + 1]++;
    for (let number = 1; number < ends.length; number++) ends[number] += ends[number - 1];
    for (let nth = 0; nth < count; nth++) order[ends[shards[nth]]++] = nth;
    return { order, ends };
  }

  private answer(shard: Shard, hashes: Uint32Array, some: Uint32Array, found: Classes[]): void {
    const { keys, answers } = this;
    for (let i = 0; i < some.length; i++) {
      const at = 4 * some[i];
      keys[4 * i] = hashes[at];
      keys[4 * i + 1] = hashes[at + 1];
      keys[4 * i + 2] = hashes[at + 2];
    }
    this.prober.ask(shard, keys.subarray(0, 4 * some.length), answers);
    const { labels } = shard;
    for (let i = 0; i < some.length; i++) {
      if (answers[i] !== NO_LABEL) found[some[i]] = labels[answers[i]];
    }
  }
}

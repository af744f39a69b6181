import { BloomstreamError } from '../../base/errors';
import { Spool, type ByteRange } from '../../base/spool';
import { MAX_DEPTH } from '../../sets/ribbon/shard';
import { heartbeat } from '../../streaming/report';
import { ENTRY_BYTES } from '../../wasm/constants';
import type { Kernel } from '../../wasm/memory';

/** An entry is a key in a class. These are the places of its words; its rows are its third double. */
export const [LOW, HIGH, MORE, CLASS, ENTRY_WORDS] = [0, 1, 2, 3, ENTRY_BYTES / 4];
/** The most that one call of a `Fill` adds. */
export const FILL_ENTRIES = 2 ** 15;
/** A range with more distinct entries is cut into sixteenths on disk. */
const HELD_ENTRIES = 1_100_000;
const CUT_BITS = 4;

/** Writes entries at the start of `target`, and returns their number. */
export type Fill = (target: Buffer) => number;

/** Sorted and distinct entries, all of whose hashes open with `prefix`. */
export class Run {
  readonly count = this.words.length / ENTRY_WORDS;
  private readonly doubles = new Float64Array(
    this.words.buffer,
    this.words.byteOffset,
    this.words.length / 2,
  );

  constructor(
    readonly prefix: string,
    readonly words: Uint32Array,
  ) {}

  classAt(entry: number): number {
    return this.words[entry * ENTRY_WORDS + CLASS];
  }

  rowsAt(entry: number): number {
    return this.doubles[(entry * ENTRY_WORDS) / 2 + 2];
  }

  /** The first entry after this one that is of another key. */
  keyEnd(entry: number): number {
    const { words } = this;
    const first = entry * ENTRY_WORDS;
    for (let at = first + ENTRY_WORDS; ; at += ENTRY_WORDS) {
      entry++;
      if (at === words.length || words[at + LOW] !== words[first + LOW]) return entry;
      if (words[at + HIGH] !== words[first + HIGH] || words[at + MORE] !== words[first + MORE])
        return entry;
    }
  }

  /** Writes the hashes of the keys from an entry on, as far as `target` has room, and returns them. */
  hashes(partition: number, entry: number, target: Uint32Array): Uint32Array {
    let at = 0;
    for (; entry < this.count && at < target.length; entry = this.keyEnd(entry)) {
      target[at++] = this.words[entry * ENTRY_WORDS + LOW];
      target[at++] = this.words[entry * ENTRY_WORDS + HIGH];
      target[at++] = this.words[entry * ENTRY_WORDS + MORE];
      target[at++] = partition << 25;
    }
    return target.subarray(0, at);
  }

  /** Its two halves, by the next bit of the hash. */
  halves(): [Run, Run] {
    const { prefix, words } = this;
    if (prefix.length === MAX_DEPTH) throw crowded();
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (words[middle * ENTRY_WORDS + HIGH] << prefix.length < 0) high = middle;
      else low = middle + 1;
    }
    return [
      new Run(`${prefix}0`, words.subarray(0, low * ENTRY_WORDS)),
      new Run(`${prefix}1`, words.subarray(low * ENTRY_WORDS)),
    ];
  }
}

export function crowded(): BloomstreamError {
  return new BloomstreamError(
    "a shard cannot be made: the names of one key's classes are too long together, or keys were crafted to share a hash; use a Bloom format",
  );
}

/** Sorts any number of entries in bounded memory. What it yields depends only on the distinct ones. */
export class EntrySorter {
  private readonly capacity = EntrySorter.capacity(this.held);
  private readonly entries = this.kernel.bytes(ENTRY_BYTES * this.capacity);
  private readonly spare = this.kernel.allocate(ENTRY_BYTES * this.capacity);
  private readonly counts = this.kernel.allocate(8 * this.capacity);

  static footprint(held = HELD_ENTRIES): number {
    return (2 * ENTRY_BYTES + 8) * EntrySorter.capacity(held) + 1024;
  }

  /** A quarter more than is held, so that a round of merging repeats always frees enough to be worth it. */
  private static capacity(held: number): number {
    return Math.ceil(1.25 * held) + FILL_ENTRIES;
  }

  constructor(
    private readonly kernel: Kernel,
    private readonly held = HELD_ENTRIES,
    /** With it, the values are u64 and not rows. Of equal entries the least stays, and this gets the others' values. */
    private readonly onLoss?: (values: Uint32Array) => void,
  ) {}

  /** Runs that together cover the prefix, in order. Each lasts until the next is asked for. */
  *runs(fills: Iterable<Fill>, prefix = ''): Generator<Run> {
    const spool = new Spool();
    const cuts = new Map<string, ByteRange[]>();
    let count = 0;
    const compact = (): void => {
      const run = this.sort(count, prefix);
      count = run.count;
      if (count <= this.held && cuts.size === 0) return;
      this.spill(run, spool, cuts);
      count = 0;
    };
    for (const fill of fills) {
      if (count + FILL_ENTRIES > this.capacity) compact();
      count += fill(this.entries.subarray(count * ENTRY_BYTES));
    }
    compact();
    if (cuts.size === 0) yield this.run(count, prefix);
    const fillFrom =
      (range: ByteRange): Fill =>
      (target) =>
        spool.read(range, target).length / ENTRY_BYTES;
    for (const [longer, ranges] of cuts) yield* this.runs(ranges.map(fillFrom), longer);
    spool.clear();
  }

  private run(count: number, prefix: string): Run {
    const { buffer, byteOffset } = this.entries;
    return new Run(prefix, new Uint32Array(buffer, byteOffset, count * ENTRY_WORDS));
  }

  private sort(count: number, prefix: string): Run {
    heartbeat();
    const { entries, spare, counts } = this;
    const left = this.kernel.calls.sortEntries(
      entries.byteOffset,
      count,
      prefix.length,
      spare,
      counts,
      this.onLoss !== undefined,
    );
    this.onLoss?.(this.kernel.wordsAt(spare, 2 * (count - left)));
    return this.run(left, prefix);
  }

  private spill(run: Run, spool: Spool, cuts: Map<string, ByteRange[]>): void {
    let parts = [run];
    for (let bit = 0; bit < CUT_BITS; bit++) parts = parts.flatMap((part) => part.halves());
    for (const { prefix, words } of parts) {
      const ranges = cuts.get(prefix) ?? [];
      const bytes = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
      for (let at = 0; at < bytes.length; at += FILL_ENTRIES * ENTRY_BYTES)
        ranges.push(spool.add(bytes.subarray(at, at + FILL_ENTRIES * ENTRY_BYTES)));
      cuts.set(prefix, ranges);
    }
  }
}

import { concat, type OwnBytes } from '../../base/bytes';
import { ensure, fail } from '../../base/errors';
import type { KeyType } from '../../table/key-types';
import { checkKeyEncoding, checkSpec, FORMATS, specDifference, specFor } from '../formats';
import { orInto } from '../formats/bits';
import { touchClassic, touchClassicAscii } from '../formats/classic';
import {
  byteLength,
  SINGLE_CLASS,
  type FilterSpec,
  type FormatName,
  type Key,
  type LoadOptions,
} from '../formats/format';
import { DEFAULT_FPP } from '../formats/sizing';
import { Batch } from '../keys/batch';
import { lineagesOf } from '../keys/domains';
import { normalizationOf } from '../keys/encoding';
import { BATCH_ROWS, fillBatches, formsOf, isWorthBatch, listOf, wrongKey } from '../keys/lists';
import { touchBits } from '../keys/single';
import { decodeFilters } from './decode';
import { encodePieces } from './pieces';
import { statsOf, type FilterStats } from './stats';

export interface CreateOptions {
  /** The number of keys to make room for. */
  capacity: number;
  /** The false-positive rate at that many keys; 0.0001 by default. */
  fpp?: number;
  /** `classic` by default. */
  format?: FormatName;
  /** `string` by default. */
  keyType?: KeyType;
  /** Fold the case of text keys. */
  ignoreCase?: boolean;
}

/** A set that can answer "certainly not" or "probably". */
export class BloomFilter {
  /** An empty filter, sized for its keys. */
  static create(options: CreateOptions): BloomFilter {
    const isObject = typeof options === 'object' && options !== null;
    ensure(isObject, 'create takes an object of options, such as { capacity: 1000 }');
    const { capacity, fpp = DEFAULT_FPP } = options;
    const spec = specFor(checkKeyEncoding(options), capacity, fpp);
    return new BloomFilter(spec, new Uint8Array(byteLength(spec)), 0, fpp);
  }

  /** Reads what `toBytes` gave, or the content of a file with one filter of any format. */
  static fromBytes(bytes: Uint8Array | ArrayBuffer, options: LoadOptions = {}): BloomFilter {
    const stored = decodeFilters(bytes, SINGLE_CLASS, options);
    const [header, ...more] = stored.headers;
    ensure(more.length === 0, 'the data holds several filters; read it with FilterSet.fromBytes');
    const bits = new Uint8Array(byteLength(header));
    stored.fill([bits]);
    return new BloomFilter(checkSpec(header), bits, header.n, header.p);
  }

  /** @internal */
  readonly spec: FilterSpec;
  /** @internal */
  bits: Uint8Array;
  /** The rate that the filter was sized for; null when its file does not say. */
  readonly fpp: number | null;
  private added: number | null;
  /** The batch in whose memory the bits lie, once many keys have come at once. */
  private home: Batch | undefined;
  private readonly takesPlainText: boolean;

  /** @internal */
  constructor(spec: FilterSpec, bits: Uint8Array, n: number | null, fpp: number | null) {
    ensure(bits !== undefined, 'make a filter with BloomFilter.create, not with new');
    this.spec = spec;
    this.bits = bits;
    this.added = n;
    this.fpp = fpp;
    this.takesPlainText =
      spec.scheme === 'classic' && spec.keyType === 'string' && !spec.ignoreCase;
  }

  get format(): FormatName {
    return this.spec.format;
  }

  get keyType(): KeyType {
    return this.spec.keyType;
  }

  /** The size in bits. */
  get m(): number {
    return this.spec.m;
  }

  /** The number of bits that a key sets. */
  get k(): number {
    return this.spec.k;
  }

  /** How many keys were added, repeats included; null when the filter's file does not say. */
  get n(): number | null {
    return this.added;
  }

  add(key: Key): void {
    if (!this.touch(key, true)) throw wrongKey(this.spec, key);
    if (this.added !== null) this.added++;
  }

  /** True if the key was new. Only then does it count in `n`. */
  addIfAbsent(key: Key): boolean {
    const isNew = !this.touch(key, false);
    if (isNew) this.add(key);
    // A key may be present in its normal form only. Other systems will ask for it as it is written.
    else if (!this.takesPlainText) this.touch(key, true);
    return isNew;
  }

  /** False only for a key that was never added. A host name counts as added if a parent of it was. */
  mightContain(key: Key): boolean {
    if (this.spec.keyType !== 'domain') return this.touch(key, false);
    return lineagesOf(this.spec, [key]).names.some((name) => this.touch(name, false));
  }

  /** As `add` for each key in turn, and faster. */
  addMany(keys: Iterable<Key>): void {
    const list = listOf(keys);
    if (!isWorthBatch(list)) return list.forEach((key) => this.add(key));
    const batch = this.residentBatch();
    const before = this.added;
    fillBatches(batch, list, this.spec, {
      consume: () => {
        batch.add(this, batch.all());
        if (before !== null) this.added = before + batch.classIds[batch.count - 1] + 1;
      },
      alone: (place) => {
        if (before !== null) this.added = before + place;
        this.add(list[place]);
      },
    });
  }

  /** As `mightContain` for each key, and faster. */
  mightContainMany(keys: Iterable<Key>): boolean[] {
    const list = listOf(keys);
    if (!isWorthBatch(list)) return list.map((key) => this.mightContain(key));
    const lineages = lineagesOf(this.spec, list);
    const { names } = lineages;
    const batch = this.residentBatch();
    const held = new Array<boolean>(names.length).fill(false);
    fillBatches(batch, names, this.spec, {
      consume: () => {
        for (const row of batch.probe(this, batch.all())) held[batch.classIds[row]] = true;
      },
      alone: (place) => (held[place] = this.touch(names[place], false)),
    });
    return lineages.longest(held, Boolean);
  }

  /** Adds all of `other`'s keys. Both filters must have been made with the same options. */
  merge(other: BloomFilter): void {
    ensure(other instanceof BloomFilter, 'a filter can be merged only with another BloomFilter');
    const found = specDifference(this.spec, other.spec);
    if (found) fail(`the filters cannot be merged: ${found.difference}; ${found.cure}`);
    orInto(this.bits, other.bits);
    this.added = this.added === null || other.added === null ? null : this.added + other.added;
  }

  stats(): FilterStats {
    return statsOf(this.spec, this.bits);
  }

  /** The filter as its file would have it, in its format's own layout. */
  toBytes(): OwnBytes {
    const { spec, bits, added: n, fpp: p } = this;
    const codec = FORMATS[spec.format].file;
    if (codec) return codec.encode({ ...spec, bits });
    const header = { class: SINGLE_CLASS, level: 0, ...spec, n, p, filters: 1 };
    return concat(Array.from(encodePieces(header, bits), (line) => new Uint8Array(line)));
  }

  /** @internal Moves the bits into a batch's memory, where the kernel can reach them. */
  moveTo(batch: Batch): void {
    const moved = batch.allocate(this.spec);
    moved.set(this.bits);
    [this.bits, this.home] = [moved, batch];
  }

  /** @internal */
  livesIn(batch: Batch): boolean {
    return this.home === batch;
  }

  private residentBatch(): Batch {
    if (this.home) return this.home;
    const batch = new Batch({ specs: [this.spec], rows: BATCH_ROWS });
    this.moveTo(batch);
    return batch;
  }

  /** Tests or sets a key's bits. A key that is not of the filter's type gives false. */
  private touch(key: Key, set: boolean): boolean {
    const { spec, bits } = this;
    if (typeof key === 'string' && this.takesPlainText) {
      const held = touchClassicAscii(spec, bits, key, set);
      if (held !== undefined) return held;
    }
    const touch = spec.scheme === 'classic' ? touchClassic : touchBits;
    let held = false;
    for (const form of formsOf(spec, key, normalizationOf(spec)))
      held = touch(spec, bits, form, set) || held;
    return held;
  }
}

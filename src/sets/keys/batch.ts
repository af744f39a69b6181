import { MIB } from '../../base/limits';
import { sum } from '../../base/units';
import { Scheme } from '../../wasm/constants';
import { footprint, Kernel } from '../../wasm/memory';
import { byteLength, MAX_PROBES, type FilterSpec, type SchemeName } from '../formats/format';

/** Row numbers of a batch, ascending. A list that a batch returns lasts until the next call of its kind. */
export type RowList = Uint32Array;

/** A filter whose bits lie in a batch's memory. */
export interface Resident {
  readonly spec: FilterSpec;
  readonly bits: Uint8Array;
}

export interface BatchOptions {
  /** The filters that will be hashed for. */ specs?: FilterSpec[];
  /** The size of each key's digest, for filters not in `specs`. The default is enough for `murmur128`. */
  digestBytes?: number;
  /** Room for their bits, if it is not the sum of their sizes. */
  filterBytes?: number;
  rows?: number;
  /** Room for keys that are handed in one by one. */
  keyBytes?: number;
  /** Room for blocks that the caller takes from the kernel itself. */
  extraBytes?: number;
}

/**
 * With a row for every 64 bytes of filter, each cache line serves several probes before the next
 * filter pushes it out. Past half a million, the rows' own arrays start to push it out instead.
 */
function rowsFor(specs: FilterSpec[]): number {
  return Math.min(Math.max(Math.ceil(sum(specs.map(byteLength)) / 64), 2 ** 15), 2 ** 19);
}

const KERNEL_SCHEMES: Record<SchemeName, Scheme> = {
  classic: Scheme.Classic,
  blocked: Scheme.Blocked,
  'spark-v1': Scheme.SparkV1,
  'spark-v2': Scheme.SparkV2,
  'guava-32': Scheme.Guava32,
  'guava-64': Scheme.Guava64,
  'hadoop-jenkins': Scheme.HadoopJenkins,
  'hadoop-murmur': Scheme.HadoopMurmur,
  mmh2: Scheme.Mmh2,
};

function digestBytes({ scheme, k }: FilterSpec): number {
  if (scheme.startsWith('guava')) return 16;
  return scheme.startsWith('hadoop') || scheme === 'mmh2' ? 4 * k : 8;
}

/** Equal for filters that make the same digest of every key. */
function hashing(spec: FilterSpec): string {
  return `${spec.scheme} ${digestBytes(spec)} ${spec.seeds.join()}`;
}

/** Keys, each with a class, that are hashed once and then meet one filter at a time. */
export class Batch {
  readonly capacity = this.options.rows ?? rowsFor(this.options.specs ?? []);
  private readonly digestStride = (this.options.specs ?? []).reduce(
    (widest, spec) => Math.max(widest, digestBytes(spec)),
    this.options.digestBytes ?? 16,
  );
  readonly kernel = new Kernel(this.footprint);
  count = 0;

  private readonly keyStarts = this.list();
  private readonly keyLengths = this.list();
  readonly classIds = this.list();
  readonly lineStarts = this.list();
  private readonly identity = this.list();
  private readonly lists = {
    sorted: this.list(),
    chosen: this.list(),
    probed: this.list(),
    narrowed: this.list(),
  };
  private readonly seeds = this.kernel.words(MAX_PROBES);
  private readonly bitPositions = this.kernel.doubles(MAX_PROBES);
  private readonly keys = this.kernel.bytes(this.options.keyBytes ?? MIB);
  private keysUsed = 0;
  private ownedRows = 0;
  private readonly sharedDigests = this.kernel.allocate(this.capacity * this.digestStride);
  private readonly ownDigests = this.kernel.allocate(this.capacity * this.digestStride);
  /** The last view that `murmur128` gave. Making one is much of the cost of a single key. */
  private murmurs: Uint32Array | undefined;
  /** The hashing for which `sharedDigests` holds every row's digest. */
  private hashed = '';

  constructor(private readonly options: BatchOptions) {
    for (let row = 0; row < this.capacity; row++) this.identity[row] = row;
    const { keyStarts: starts, keyLengths: lengths, classIds: ids, lineStarts: lines } = this;
    this.kernel.calls.setRows(
      starts.byteOffset,
      lengths.byteOffset,
      ids.byteOffset,
      lines.byteOffset,
    );
  }

  private list(): Uint32Array {
    return this.kernel.words(this.capacity);
  }

  private get footprint(): number {
    const { specs = [], filterBytes, keyBytes = MIB, extraBytes = 0 } = this.options;
    const filters = filterBytes ?? sum(specs.map((spec) => footprint(byteLength(spec))));
    return filters + this.capacity * (36 + 2 * this.digestStride) + keyBytes + extraBytes + 8192;
  }

  /** Zeroed room for a filter. */
  allocate(spec: FilterSpec): Uint8Array {
    return this.kernel.bytes(byteLength(spec));
  }

  clear(): void {
    this.count = this.keysUsed = this.ownedRows = 0;
    this.hashed = '';
  }

  /** Copies into its own room the keys that lie in a chunk, so that they outlast it. False if they do not fit. */
  ownKeys(): boolean {
    const { byteOffset, length } = this.keys;
    const end = this.kernel.calls.moveKeys(
      this.ownedRows,
      this.count,
      byteOffset + this.keysUsed,
      byteOffset + length,
    );
    if (end !== 0) [this.keysUsed, this.ownedRows] = [end - byteOffset, this.count];
    return end !== 0;
  }

  hasRoomFor(key: Uint8Array): boolean {
    return this.count < this.capacity && this.keysUsed + key.length <= this.keys.length;
  }

  push(key: Uint8Array, classId = 0): void {
    this.keys.set(key, this.keysUsed);
    this.addRow(key.length, classId);
  }

  private addRow(keyLength: number, classId: number): void {
    this.keyStarts[this.count] = this.keys.byteOffset + this.keysUsed;
    this.keyLengths[this.count] = keyLength;
    this.classIds[this.count++] = classId;
    this.keysUsed += keyLength;
  }

  /** Pushes text that is ASCII and unpadded, and so needs no encoding. False for other text, or if the batch is full. */
  pushPlain(text: string, classId: number): boolean {
    const { keys, keysUsed } = this;
    const { length } = text;
    if (this.count === this.capacity || keysUsed + length > keys.length) return false;
    let all = 0;
    for (let i = 0; i < length; i++) all |= keys[keysUsed + i] = text.charCodeAt(i);
    if (all > 127 || !(text.charCodeAt(0) > 32 && text.charCodeAt(length - 1) > 32)) return false;
    this.addRow(length, classId);
    return true;
  }

  key(row: number): Buffer {
    const start = this.keyStarts[row];
    return this.kernel.memory.subarray(start, start + this.keyLengths[row]);
  }

  hasKey(row: number): boolean {
    return this.keyLengths[row] > 0;
  }

  all(): RowList {
    return this.identity.subarray(0, this.count);
  }

  where(holds: (row: number) => boolean): RowList {
    const { chosen } = this.lists;
    let count = 0;
    for (let row = 0; row < this.count; row++) if (holds(row)) chosen[count++] = row;
    return chosen.subarray(0, count);
  }

  /**
   * Cuts so many bytes off each key's start as `cut` says, and drops those for which it says 0. Then calls
   * `use` with the rows that are left, and so on until none is. The batch is as before afterwards.
   */
  shortening(
    cut: (row: number, start: number, end: number) => number,
    use: (rows: RowList) => void,
  ): void {
    const { keyStarts, keyLengths, count } = this;
    const [starts, lengths, rows] = [keyStarts, keyLengths, this.identity].map((list) =>
      list.slice(0, count),
    );
    try {
      for (let left = 0; this.count > 0; left = 0) {
        for (let i = 0; i < this.count; i++) {
          const bytes = cut(rows[i], keyStarts[i], keyStarts[i] + keyLengths[i]);
          if (bytes === 0) continue;
          keyStarts[left] = keyStarts[i] + bytes;
          keyLengths[left] = keyLengths[i] - bytes;
          rows[left++] = rows[i];
        }
        [this.count, this.hashed] = [left, ''];
        if (left > 0) use(rows.subarray(0, left));
      }
    } finally {
      keyStarts.set(starts);
      keyLengths.set(lengths);
      [this.count, this.hashed] = [count, ''];
    }
  }

  /** The rows of each class that has any, for class ids below `classes`. */
  *byClass(classes: number): Generator<[classId: number, rows: RowList]> {
    const { classIds, count } = this;
    const { sorted } = this.lists;
    const ends = new Uint32Array(classes + 1);
    for (let row = 0; row < count; row++) ends[classIds[row] + 1]++;
    for (let id = 1; id < classes; id++) ends[id] += ends[id - 1];
    for (let row = 0; row < count; row++) sorted[ends[classIds[row]]++] = row;
    for (let id = 0, start = 0; id < classes; start = ends[id++]) {
      if (ends[id] > start) yield [id, sorted.subarray(start, ends[id])];
    }
  }

  /** The rows whose key falls in a seeded share of all possible keys. */
  sample(share: number, seed: number): RowList {
    const { chosen } = this.lists;
    const [from, to] = [this.identity.byteOffset, chosen.byteOffset];
    return chosen.subarray(0, this.kernel.calls.sample(from, this.count, share, seed, to));
  }

  add({ spec, bits }: Resident, rows: RowList): void {
    this.hashAll(spec, bits.byteOffset);
    this.kernel.calls.add(rows.byteOffset, rows.length);
  }

  /** The rows that the filter may hold, in the order given. */
  probe({ spec, bits }: Resident, rows: RowList): RowList {
    this.hashAll(spec, bits.byteOffset);
    return this.passing(rows, this.lists.probed);
  }

  /** As `probe`, for a filter that few rows reach: it hashes those alone, and keeps `probe`'s list. */
  narrow({ spec, bits }: Resident, rows: RowList): RowList {
    this.select(spec, bits.byteOffset, this.ownDigests);
    this.kernel.calls.digest(rows.byteOffset, rows.length);
    return this.passing(rows, this.lists.narrowed);
  }

  /** Visits the bit positions of each row, without needing the filter's bits. */
  eachPositions(spec: FilterSpec, rows: RowList, visit: (positions: Float64Array) => void): void {
    this.hashAll(spec, 0);
    const positions = this.bitPositions.subarray(0, spec.k);
    for (const row of rows) {
      this.kernel.calls.positions(row, positions.byteOffset);
      visit(positions);
    }
  }

  /** Every row's MurmurHash3 x64_128, as four words. They last until the batch is hashed again. */
  murmur128(): Uint32Array {
    this.kernel.calls.murmurKeys(this.count, this.ownDigests);
    if (this.murmurs?.length !== 4 * this.count)
      this.murmurs = this.kernel.wordsAt(this.ownDigests, 4 * this.count);
    return this.murmurs;
  }

  /** The same for XXH64, as two words. */
  xxh64(): Uint32Array {
    this.kernel.calls.xxhKeys(this.count, this.ownDigests);
    return this.kernel.wordsAt(this.ownDigests, 2 * this.count);
  }

  private passing(rows: RowList, into: RowList): RowList {
    return into.subarray(0, this.kernel.calls.probe(rows.byteOffset, rows.length, into.byteOffset));
  }

  private hashAll(spec: FilterSpec, bits: number): void {
    this.select(spec, bits, this.sharedDigests);
    const needed = hashing(spec);
    if (this.hashed !== needed) this.kernel.calls.digest(this.identity.byteOffset, this.count);
    this.hashed = needed;
  }

  private select(spec: FilterSpec, bits: number, digests: number): void {
    const [scheme, seeds] = [KERNEL_SCHEMES[spec.scheme], this.seeds.byteOffset];
    this.seeds.set(spec.seeds);
    this.kernel.calls.setFilter(scheme, bits, spec.m, spec.k, seeds, digests, digestBytes(spec));
  }
}

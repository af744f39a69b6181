import { dataView, hex64 } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { sum } from '../../base/units';
import { BLOCK_BYTES, HASH_BYTES, NO_LABEL } from '../../wasm/constants';
import { footprint, type Kernel } from '../../wasm/memory';
import type { ShardPlace } from './catalog';
import {
  BLOCK_ENTRY_BYTES,
  MAX_CODE_BITS,
  NARROW,
  PAGE_ENTRY_BYTES,
  placeOf,
  ShardLine,
  type ShardKind,
  type ShardShape,
} from './shard';

/**
 * Fills `target` from one of a set's files, and returns how much it filled. The `ahead` bytes after
 * those will be asked for next.
 */
export type ReadShards = (file: number, start: number, target: Uint8Array, ahead: number) => number;

/** The words of a block in the kernel's table. */
const [FROM, ROWS, WIDTH, ADDRESS, BLOCK_WORDS] = [0, 1, 2, 3, BLOCK_BYTES / 4];
const MAX_BLOCKS = 2 ** 14;
const MAX_TABLE_BYTES = (BLOCK_BYTES + 8) * MAX_BLOCKS + 1024;
/** Reading so many bytes more costs about as much as another read. */
const READ_BYTES = 4096;
/** A label takes about this much as JavaScript objects. */
const LABEL_BYTES = 100;
const DAMAGED_BLOCKS = 'its blocks are damaged';
const WRONG_CHECKSUM = 'its checksum does not match, so it is damaged';

/** A shard whose tables lie in a prober's memory. */
export interface Shard extends Required<ShardShape> {
  kind: ShardKind;
  labels: string[][];
  depth: number;
  table: Uint32Array;
  perLength: Uint32Array;
  /** For each page, its offset in the line and its checksum; and then the line's length. */
  pages: Uint32Array;
  /** How many of its pages are not in memory. */
  absent: number;
}

interface ProberOptions {
  cacheBytes: number;
  /** The set is larger than the cache, so a batch that sweeps through it leaves nothing worth keeping. */
  isOversize?: boolean;
  /** Sees each head once its checksum is known to be right. */
  check?: (line: ShardLine, place: ShardPlace) => void;
}

function forgetPages(shard: Shard): void {
  const { table, pages } = shard;
  if (shard.absent === (pages.length - 1) / 2) return;
  shard.absent = (pages.length - 1) / 2;
  for (let at = ADDRESS; at < table.length; at += BLOCK_WORDS) table[at] = 0;
}

/** The last block that serves a place. */
function blockAt({ table, blocks }: Shard, place: number): number {
  let block = 0;
  for (let count = blocks; count > 1; count -= count >> 1)
    if (table[BLOCK_WORDS * (block + (count >> 1)) + FROM] <= place) block += count >> 1;
  return block;
}

/** The runs of pages, each from its first to after its last, that these keys need and memory lacks. */
function missingRuns(shard: Shard, keys: Uint32Array): [first: number, end: number][] {
  const { table, pages, span, depth } = shard;
  const missing: number[] = [];
  for (let key = 0; key < keys.length / 4; key++) {
    const block = blockAt(shard, placeOf(keys, key, depth));
    if (table[BLOCK_WORDS * block + ADDRESS] === 0) missing.push(Math.floor(block / span));
  }
  const runs: [number, number][] = [];
  for (const page of missing.sort((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && pages[2 * page] <= pages[2 * last[1]] + READ_BYTES) last[1] = page + 1;
    else runs.push([page, page + 1]);
  }
  return runs;
}

/** Fills the table from the blocks' entries, and returns the bytes of all blocks. */
function readBlocks({ kind, blocks, bits, table }: Shard, entries: DataView): number {
  let bytes = 0;
  for (let block = 0; block < blocks; block++) {
    const size = entries.getUint8(BLOCK_ENTRY_BYTES * block + 4);
    const rows = kind === 'patch/1' ? size : 8 * (size & ~NARROW);
    const width = kind === 'patch/1' ? HASH_BYTES + bits / 8 : Math.max(bits, 1) - (size >> 7);
    ensure(rows > 0 && width > 0, DAMAGED_BLOCKS);
    table[BLOCK_WORDS * block + FROM] = entries.getUint32(BLOCK_ENTRY_BYTES * block, true);
    table[BLOCK_WORDS * block + ROWS] = rows;
    table[BLOCK_WORDS * block + WIDTH] = width;
    bytes += rows * width;
  }
  return bytes;
}

/**
 * Reads and checks the parts of shards that keys need, keeps them while it has room, and asks them.
 * Pages fill its memory from the start, and tables from the end.
 */
export class Prober {
  private readonly cacheBytes = this.options.cacheBytes;
  private readonly head = this.kernel.bytes(this.longestLine);
  private readonly memory = this.kernel.bytes(this.cacheBytes + this.longestLine + MAX_TABLE_BYTES);
  private pagesEnd = 0;
  private tablesStart = this.memory.length & ~3;
  private readonly shards = new Map<ShardPlace, Shard>();
  /** Most shards of a set have the same labels. */
  private readonly labels = new Map<string, string[][]>();
  private labelBytes = 0;
  /** The shard of a sweep, whose room the next one takes, and where that starts. */
  private passing?: { shard: Shard; start: number };

  /** What a prober takes of its kernel's memory. */
  static footprint(longestLine: number, cacheBytes = 0): number {
    return footprint(longestLine, cacheBytes + longestLine + MAX_TABLE_BYTES);
  }

  constructor(
    private readonly kernel: Kernel,
    private readonly longestLine: number,
    private readonly options: ProberOptions = { cacheBytes: 0 },
  ) {}

  /** The shard, with the pages that these keys need, or else all. It lasts until another is loaded. */
  load(place: ShardPlace, read: ReadShards, keys?: Uint32Array): Shard {
    let shard = this.shards.get(place);
    if (shard?.absent === 0) return shard;
    const length = place[3];
    if (this.passing) {
      forgetPages(this.passing.shard);
      [this.pagesEnd, this.passing] = [this.passing.start, undefined];
    }
    if (
      this.pagesEnd + length + MAX_TABLE_BYTES > this.tablesStart ||
      this.labelBytes > this.cacheBytes
    )
      this.makeRoom();
    const isBulk = !keys || length <= (READ_BYTES * keys.length) / 4;
    shard = this.shards.get(place) ?? this.loadHead(place, read, isBulk);
    if (shard.absent === 0) return shard;
    if (isBulk && this.options.isOversize && shard.kind !== 'patch/1')
      this.passing = { shard, start: this.pagesEnd };
    if (isBulk) this.loadPages(place, shard, 0, (shard.pages.length - 1) / 2, read);
    else
      for (const [first, end] of missingRuns(shard, keys))
        this.loadPages(place, shard, first, end, read);
    return shard;
  }

  /** Writes the label of each key, or NO_LABEL. Both arrays lie in the kernel's memory. */
  ask(shard: Shard, keys: Uint32Array, answers: Uint32Array): void {
    const { kind, depth, bits, blocks, labels, table, perLength } = shard;
    const count = keys.length / 4;
    // An empty shard refuses every key, and a closed one with a single label has nothing to ask.
    if (blocks === 0) return void answers.fill(labels.length === 0 ? NO_LABEL : 0, 0, count);
    const { calls } = this.kernel;
    const [from, to] = [keys.byteOffset, answers.byteOffset];
    if (kind === 'patch/1') return calls.askPatch(from, count, depth, table.byteOffset, blocks, to);
    calls.setShard(depth, bits);
    calls.ask(from, count, table.byteOffset, blocks, labels.length, perLength.byteOffset, to);
  }

  /** Writes the keys of one block of a patch, each with its label, and returns them. */
  unpack({ table }: Shard, block: number, keys: Uint32Array): Uint32Array {
    this.kernel.calls.unpackPatch(table.byteOffset + BLOCK_BYTES * block, keys.byteOffset);
    return keys.subarray(0, 4 * table[BLOCK_WORDS * block + ROWS]);
  }

  /** Forgets all pages. The heads go too, if they take most of the cache. */
  private makeRoom(): void {
    const { shards, memory } = this;
    this.pagesEnd = 0;
    if (memory.length - this.tablesStart + this.labelBytes >= 0.75 * this.cacheBytes) {
      [this.tablesStart, this.labelBytes] = [memory.length & ~3, 0];
      this.labels.clear();
      return shards.clear();
    }
    for (const [place, shard] of shards)
      if (shard.kind === 'ribbon/1') shards.delete(place);
      else forgetPages(shard);
  }

  private words(length: number): Uint32Array {
    this.tablesStart -= 4 * length;
    return this.kernel.wordsAt(this.memory.byteOffset + this.tablesStart, length).fill(0);
  }

  private labelsOf(line: ShardLine): string[][] {
    const text = line.labelsText;
    let labels = this.labels.get(text);
    if (labels) return labels;
    this.labels.set(text, (labels = line.labels));
    this.labelBytes += text.length + labels.length * LABEL_BYTES;
    return labels;
  }

  private loadHead(place: ShardPlace, read: ReadShards, isBulk: boolean): Shard {
    const [, file, start, length, headLength = length] = place;
    const { calls } = this.kernel;
    const head = this.head.subarray(0, headLength);
    ensure(
      read(file, start, head, isBulk ? length - headLength : 0) === headLength,
      'it is cut short',
    );
    const line = new ShardLine(head);
    const found = hex64(calls.xxh64(line.covered.byteOffset, line.covered.length));
    ensure(found === line.checksum && line.headLength === headLength, WRONG_CHECKSUM);
    this.options.check?.(line, place);

    const { kind, index } = line;
    const { keys, blocks, span = 1, bits, codes = [] } = line.shape;
    const labels = this.labelsOf(line);
    const isLabelled = blocks === 0 ? labels.length <= 1 : bits > 0 || sum(codes) === labels.length;
    ensure(isLabelled && blocks <= MAX_BLOCKS, DAMAGED_BLOCKS);
    const absent = kind === 'ribbon/1' ? 0 : Math.ceil(blocks / span);
    const [table, pages] = [this.words(BLOCK_WORDS * blocks + 1), this.words(2 * absent + 1)];
    const perLength = this.words(bits === 0 ? MAX_CODE_BITS : 0);
    if (bits === 0) perLength.set(codes);
    const depth = line.name.length - 2;
    const shard = {
      kind,
      keys,
      blocks,
      span,
      bits,
      codes,
      labels,
      depth,
      table,
      perLength,
      pages,
      absent,
    };

    const address = this.memory.byteOffset + this.pagesEnd;
    const end = calls.unescape(index.byteOffset, index.byteOffset + index.length, address);
    const before = end - address - BLOCK_ENTRY_BYTES * blocks;
    ensure(before >= 0, DAMAGED_BLOCKS);
    const entries = this.memory.subarray(this.pagesEnd);
    const bytes = readBlocks(shard, dataView(entries.subarray(before)));
    if (kind === 'ribbon/1') {
      ensure(before === bytes, DAMAGED_BLOCKS);
      this.keepBlocks(shard);
    } else {
      ensure(before === PAGE_ENTRY_BYTES * absent, DAMAGED_BLOCKS);
      readPages(shard, dataView(entries), headLength + 1);
      ensure(pages[2 * absent] === length, DAMAGED_BLOCKS);
    }
    this.shards.set(place, shard);
    return shard;
  }

  /** In version 1, the blocks lie end to end where the index was unescaped. */
  private keepBlocks({ table, blocks }: Shard): void {
    for (let at = 0; at < BLOCK_WORDS * blocks; at += BLOCK_WORDS) {
      table[at + ADDRESS] = this.memory.byteOffset + this.pagesEnd;
      this.pagesEnd += table[at + ROWS] * table[at + WIDTH];
    }
  }

  private loadPages(
    [, file, start]: ShardPlace,
    shard: Shard,
    first: number,
    end: number,
    read: ReadShards,
  ): void {
    const { pages, table, blocks, span } = shard;
    const address = this.memory.byteOffset + this.pagesEnd;
    const target = this.kernel.view(address, pages[2 * end] - pages[2 * first]);
    ensure(read(file, start + pages[2 * first], target, 0) === target.length, 'it is cut short');
    this.pagesEnd += target.length;
    const opened = this.kernel.calls.openPages(
      address,
      pages.byteOffset + 8 * first,
      end - first,
      table.byteOffset + BLOCK_BYTES * span * first,
      table.byteOffset + BLOCK_BYTES * blocks,
      span,
    );
    if (opened < 0) this.shards.clear();
    ensure(opened >= 0, WRONG_CHECKSUM);
    shard.absent -= opened;
  }
}

/** Turns the pages' lengths into offsets, from `offset` on. */
function readPages({ pages, absent }: Shard, entries: DataView, offset: number): void {
  pages[0] = offset;
  for (let page = 0; page < absent; page++) {
    pages[2 * page + 1] = entries.getUint32(PAGE_ENTRY_BYTES * page + 2, true);
    pages[2 * page + 2] = pages[2 * page] + entries.getUint16(PAGE_ENTRY_BYTES * page, true);
  }
}

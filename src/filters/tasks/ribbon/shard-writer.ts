import { hex64 } from '../../../base/bytes';
import { MIB } from '../../../base/limits';
import { sum } from '../../../base/units';
import type { ShardPlace } from '../../../sets/ribbon/catalog';
import { Prober, type Shard } from '../../../sets/ribbon/prober';
import { memoryReader } from '../../../sets/ribbon/set';
import {
  BLOCK_ENTRY_BYTES,
  encodeHead,
  PAGE_ENTRY_BYTES,
  placeOf,
  type ShardHead,
} from '../../../sets/ribbon/shard';
import { footprint, type Kernel } from '../../../wasm/memory';
import { crowded } from '../../shuffle/entries';

/** A range with more keys in classes, or with a longer line, is halved. */
export const SHARD_ENTRIES = 2 ** 17;
const SHARD_BYTES = 12 * MIB;
export const BODY_BYTES = 14 * SHARD_ENTRIES + MIB;
export const MAX_SHARD_BLOCKS = 2 ** 13;
/** A page has as many whole blocks as fit in this, and at least one. */
const PAGE_BYTES = 2048;
const SIZES = [
  BODY_BYTES,
  2 * BODY_BYTES,
  (BLOCK_ENTRY_BYTES + PAGE_ENTRY_BYTES) * MAX_SHARD_BLOCKS,
  SHARD_BYTES,
];

export interface Block {
  /** The least place that it serves. */
  from: number;
  /** As its entry has it. */
  size: number;
  bytes: number;
}

export interface WrittenShard {
  /** With its line end. */
  line: Buffer;
  /** As a reader finds it in those very bytes. */
  shard: Shard;
}

/** Makes a shard's line from its blocks, and reads it back. */
export class ShardWriter {
  static readonly FOOTPRINT = footprint(...SIZES) + Prober.footprint(SHARD_BYTES);

  /** Where the caller lays the blocks, end to end. */
  readonly body: Buffer;
  readonly prober = new Prober(this.kernel, SHARD_BYTES);
  private readonly pages: Buffer;
  private readonly index: Buffer;
  private readonly line: Buffer;

  constructor(private readonly kernel: Kernel) {
    [this.body, this.pages, this.index, this.line] = SIZES.map((size) => kernel.bytes(size));
  }

  /** Undefined if the line would be too long. The result lasts until the next is made. */
  write(head: Omit<ShardHead, 'blocks' | 'span'>, blocks: Block[]): WrittenShard | undefined {
    const { line, index, pages } = this;
    const { calls } = this.kernel;
    const span = Math.max(1, Math.floor(PAGE_BYTES / (blocks.at(0)?.bytes ?? PAGE_BYTES)));
    const fields = encodeHead({ ...head, blocks: blocks.length, span });
    const { indexBytes, pageBytes } = this.paginate(blocks, span);
    if (Buffer.byteLength(fields) + 2 * indexBytes + pageBytes + 256 > SHARD_BYTES)
      return undefined;

    const start = line.byteOffset;
    let end =
      calls.escape(index.byteOffset, index.byteOffset + indexBytes, start + line.write(fields)) -
      start;
    end += line.write('\t', end);
    const headLength = (end += line.write(hex64(calls.xxh64(start, end)), end));
    end += line.write('\t', end);
    end += pages.copy(line, end, 0, pageBytes);
    const place: ShardPlace = ['', 0, 0, end, headLength];
    end += line.write('\n', end);
    return { line: line.subarray(0, end), shard: this.prober.load(place, memoryReader([line])) };
  }

  /** Writes the pages, and the index: an entry for each page, and then one for each block. */
  private paginate(blocks: Block[], span: number): { indexBytes: number; pageBytes: number } {
    const { body, index, pages } = this;
    const { calls } = this.kernel;
    let [from, to, at] = [body.byteOffset, pages.byteOffset, 0];
    for (let first = 0; first < blocks.length; first += span) {
      const bytes = sum(blocks.slice(first, first + span).map((block) => block.bytes));
      const length = calls.sealPage(from, bytes, to) - to;
      const checksum = Number(BigInt.asUintN(32, calls.xxh64(to, length)));
      at = index.writeUInt32LE(checksum, index.writeUInt16LE(length, at));
      [from, to] = [from + bytes, to + length];
    }
    for (const block of blocks)
      at = index.writeUInt8(block.size, index.writeUInt32LE(block.from, at));
    return { indexBytes: at, pageBytes: to - pages.byteOffset };
  }
}

/** Moves the end of a block back, so that keys of one place share a block. */
export function blockEnd(keys: Uint32Array, depth: number, first: number, end: number): number {
  while (
    end > first &&
    4 * end < keys.length &&
    placeOf(keys, end - 1, depth) === placeOf(keys, end, depth)
  )
    end--;
  if (end === first) throw crowded();
  return end;
}

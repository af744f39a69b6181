import { hex64 } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { sum } from '../../base/units';
import { NO_LABEL } from '../../wasm/constants';
import type { Kernel } from '../../wasm/memory';
import { MAX_CODE_BITS, ShardLine, type ShardShape } from './shard';

/** In a body, a block's entry is the u32 from which it serves and its slots over 64, as a byte. */
export const BLOCK_ENTRY_BYTES = 5;

/** A shard whose bits lie in a prober's memory. */
export interface Shard extends ShardShape {
  labels: string[][];
  depth: number;
  /** As the kernel's `ask` takes them. */
  table: Uint32Array;
  perLength: Uint32Array;
}

/** Checks shards' lines, keeps their bits while it has room, and asks them. */
export class Prober {
  private readonly line = this.kernel.bytes(this.longestLine);
  private readonly cache = this.kernel.bytes(Prober.needs(this.longestLine) + this.cacheBytes);
  private used = 0;

  /** What a prober takes of its kernel's memory. */
  static footprint(longestLine: number, cacheBytes: number): number {
    return longestLine + Prober.needs(longestLine) + cacheBytes + 1024;
  }

  /** The bits, the blocks' table, and the word that a probe reads past the last. */
  private static needs(lineBytes: number): number {
    return 2 * lineBytes + 1024;
  }

  constructor(
    private readonly kernel: Kernel,
    private readonly longestLine: number,
    private readonly cacheBytes = 0,
  ) {}

  hasRoomFor(lineBytes: number): boolean {
    return this.used + Prober.needs(lineBytes) <= this.cache.length;
  }

  /** Forgets every shard. */
  clear(): void {
    this.used = 0;
  }

  /** Takes a line without its end. `check` sees it once its checksum is known to be right. */
  load(bytes: Uint8Array, check?: (line: ShardLine) => void): Shard {
    const { calls } = this.kernel;
    this.line.set(bytes);
    const line = new ShardLine(this.line.subarray(0, bytes.length));
    const found = hex64(calls.xxh64(line.covered.byteOffset, line.covered.length));
    ensure(found === line.checksum, 'its checksum does not match, so it is damaged');
    check?.(line);

    const { shape, labels, body } = line;
    const { blocks, bits, codes = [] } = shape;
    const start = this.cache.byteOffset + this.used;
    const end = calls.unescape(body.byteOffset, body.byteOffset + body.length, start);
    ensure(blocks * (BLOCK_ENTRY_BYTES + 8) <= end - start, 'its blocks are damaged');
    const { buffer } = this.cache;
    const table = new Uint32Array(buffer, (end + 3) & ~3, 3 * blocks + 1).fill(0);
    const perLength = new Uint32Array(buffer, table.byteOffset + table.byteLength, MAX_CODE_BITS);
    perLength.fill(0).set(codes);

    const entries = new DataView(buffer, end - BLOCK_ENTRY_BYTES * blocks);
    let address = start;
    for (let block = 0; block < blocks; block++) {
      const words = entries.getUint8(BLOCK_ENTRY_BYTES * block + 4);
      table[3 * block] = entries.getUint32(BLOCK_ENTRY_BYTES * block, true);
      table[3 * block + 1] = 8 * words;
      table[3 * block + 2] = address;
      address += words === 0 ? NaN : 8 * words * Math.max(bits, 1);
    }
    const labelled = blocks === 0 ? labels.length <= 1 : bits > 0 || sum(codes) === labels.length;
    ensure(address === entries.byteOffset && labelled, 'its blocks are damaged');
    this.used = perLength.byteOffset + perLength.byteLength - this.cache.byteOffset;
    return { ...shape, labels, depth: line.name.length - 2, table, perLength };
  }

  /** Writes the label of each key, or NO_LABEL. Both arrays lie in the kernel's memory. */
  ask(shard: Shard, keys: Uint32Array, answers: Uint32Array): void {
    const { depth, bits, blocks, labels, table, perLength } = shard;
    const count = keys.length / 4;
    // An empty shard refuses every key, and a closed one with a single label has nothing to ask.
    if (blocks === 0) return void answers.fill(labels.length === 0 ? NO_LABEL : 0, 0, count);
    const { calls } = this.kernel;
    calls.setShard(depth, bits);
    const [from, to] = [keys.byteOffset, answers.byteOffset];
    calls.ask(from, count, table.byteOffset, blocks, labels.length, perLength.byteOffset, to);
  }
}

import { hex64 } from '../../../base/bytes';
import { MIB } from '../../../base/limits';
import { roundUp, sum } from '../../../base/units';
import { BLOCK_ENTRY_BYTES } from '../../../sets/ribbon/prober';
import {
  encodeHead,
  MAX_VALUE_BITS,
  type HashRange,
  type RibbonSettings,
} from '../../../sets/ribbon/shard';
import type { Kernel } from '../../../wasm/memory';
import { canonicalCodes, codeLengths, codesPerLength } from './codes';
import { crowded } from './entries';
import type { Labelled } from './labels';

/** A range with more keys in classes, or with a longer line, is halved. */
export const SHARD_ENTRIES = 2 ** 17;
export const SHARD_BYTES = 12 * MIB;
const BODY_BYTES = 10 * SHARD_ENTRIES + MIB;

/**
 * A block takes keys until one does not fit. A longer block leaves more slots empty, but needs fewer
 * entries in the block table, which matters most in a closed set, where a slot is one bit. The last keys
 * of a block are the slowest to place, so an open set stops at 97% load.
 */
const OPEN = { slots: 1024, load: 0.97 };
const CLOSED = { slots: 4096, load: 1 };

export interface Solved {
  /** With its line end. It lasts until the next is made. */
  line: Buffer;
  /** The bits of each label's code, in a closed set. */
  lengths?: number[];
}

/** The fewest bits for a value at which each class's labels are at most a share p of all values. */
function valueBits({ labels }: Labelled, p: number): number {
  const perClass = new Map<number, number>();
  let most = 1;
  for (const { classes } of labels.filter((label) => label.classes.length > 1)) {
    for (const id of classes) perClass.set(id, (perClass.get(id) ?? 0) + 1);
  }
  for (const { classes } of labels) {
    const alone = classes.length === 1 ? 1 : 0;
    for (const id of classes) most = Math.max(most, (perClass.get(id) ?? 0) + alone);
  }
  let bits = 1;
  while (2 ** bits < labels.length || most / 2 ** bits > p) bits++;
  return bits;
}

/** Makes a shard's line from its keys. */
export class Solver {
  static readonly FOOTPRINT =
    24 * CLOSED.slots + 4 * SHARD_ENTRIES + BODY_BYTES + SHARD_BYTES + MIB;
  private readonly matrix = this.kernel.allocate(24 * CLOSED.slots);
  private readonly codes = this.kernel.words(SHARD_ENTRIES);
  private readonly body = this.kernel.bytes(BODY_BYTES);
  private readonly line = this.kernel.bytes(SHARD_BYTES);

  constructor(
    private readonly kernel: Kernel,
    private readonly names: readonly string[],
  ) {}

  /** Undefined if the keys are too much for one shard. */
  solve(range: HashRange, settings: RibbonSettings, labelled: Labelled): Solved | undefined {
    const { keys, labels } = labelled;
    const { calls } = this.kernel;
    const { line, body } = this;
    const bits = settings.p === null ? 0 : valueBits(labelled, settings.p);
    if (bits > MAX_VALUE_BITS) return undefined;
    const lengths = bits === 0 ? codeLengths(labels.map((label) => label.keys)) : undefined;
    if (lengths) this.codes.set(canonicalCodes(lengths));
    const equations = sum(labels.map((label, i) => label.keys * (lengths?.[i] ?? 1)));

    calls.setShard(range.prefix.length, bits);
    const { blocks, bytes } = this.solveBlocks(keys, range.prefix.length, bits, equations);
    const head = encodeHead({
      ...range,
      settings,
      keys: keys.length / 4,
      blocks,
      bits,
      codes: lengths && codesPerLength(lengths),
      labels: labels.map(({ classes }) => classes.map((id) => this.names[id])),
    });
    if (Buffer.byteLength(head) + 2 * bytes + 64 > SHARD_BYTES) return undefined;
    const start = line.byteOffset;
    let end =
      calls.escape(body.byteOffset, body.byteOffset + bytes, start + line.write(head)) - start;
    end += line.write('\t', end);
    end += line.write(`${hex64(calls.xxh64(start, end))}\n`, end);
    return { line: line.subarray(0, end), lengths };
  }

  /** Writes the body: each block's bits, and then each block's entry. */
  private solveBlocks(
    keys: Uint32Array,
    depth: number,
    bits: number,
    equations: number,
  ): { blocks: number; bytes: number } {
    const { slots: fullSlots, load } = bits === 0 ? CLOSED : OPEN;
    const count = equations === 0 ? 0 : keys.length / 4;
    const placeOf = (key: number): number =>
      ((keys[4 * key + 1] * 2 ** depth) % 2 ** 32) + Math.floor(keys[4 * key] / 2 ** (32 - depth));
    const entries: [from: number, slots: number][] = [];
    let bytes = 0;
    for (let first = 0; first < count;) {
      const wanted = (((count - first) * equations) / count) * 1.04 + 4;
      const slots = Math.min(fullSlots, roundUp(wanted, 64));
      const size = (slots / 8) * Math.max(bits, 1);
      if (bytes + size + BLOCK_ENTRY_BYTES * (entries.length + 1) > BODY_BYTES) throw crowded();
      let next =
        first +
        this.kernel.calls.solveBlock(
          keys.byteOffset + 16 * first,
          Math.min(count - first, Math.floor(slots * load)),
          slots / 8,
          this.codes.byteOffset,
          this.matrix,
          this.body.byteOffset + bytes,
        );
      // Keys of one place must share a block.
      while (next > first && next < count && placeOf(next - 1) === placeOf(next)) next--;
      if (next === first) throw crowded();
      entries.push([first === 0 ? 0 : placeOf(first), slots]);
      bytes += size;
      first = next;
    }
    for (const [from, slots] of entries)
      bytes = this.body.writeUInt8(slots / 64, this.body.writeUInt32LE(from, bytes));
    return { blocks: entries.length, bytes };
  }
}

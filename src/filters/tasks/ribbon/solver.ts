import { roundUp, sum } from '../../../base/units';
import {
  MAX_VALUE_BITS,
  NARROW,
  placeOf,
  type HashRange,
  type RibbonSettings,
} from '../../../sets/ribbon/shard';
import { footprint, type Kernel } from '../../../wasm/memory';
import { canonicalCodes, codeLengths, codesPerLength } from './codes';
import { crowded } from '../../shuffle/entries';
import type { Labelled } from './labels';
import {
  blockEnd,
  BODY_BYTES,
  MAX_SHARD_BLOCKS,
  SHARD_ENTRIES,
  type Block,
  type ShardWriter,
  type WrittenShard,
} from './shard-writer';

/**
 * A block takes keys until one does not fit. A longer block leaves more slots empty, but needs fewer
 * entries in the block table, which matters most in a closed set, where a slot is one bit. The last keys
 * of a block are the slowest to place, so an open set stops at 96.5% load. */
const OPEN = { slots: 1024, load: 0.965 };
const CLOSED = { slots: 4096, load: 1 };

/** Narrow blocks bring the rate up to this share of p, so that a measured rate is seldom above p. */
const AIMED_SHARE = 0.97;

export interface Solved extends WrittenShard {
  /** The bits of each label's code, in a closed set. */
  lengths?: number[];
}

interface ValueBits {
  bits: number;
  /** How many of a shard's 2^32 places may have one bit fewer. */
  narrowPlaces: number;
}

/**
 * The fewest bits for a value at which each class's labels are at most a share p of all values. A bit
 * fewer doubles that share, and some places can afford it.
 */
function valueBits({ labels }: Labelled, p: number): ValueBits {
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
  const canNarrow = bits > 1 && 2 ** (bits - 1) >= labels.length;
  const spare = canNarrow ? (AIMED_SHARE * p * 2 ** bits) / most - 1 : 0;
  return { bits, narrowPlaces: spare * 2 ** 32 };
}

/** Makes a shard's line from its keys. */
export class Solver {
  static readonly FOOTPRINT = footprint(24 * CLOSED.slots, 4 * SHARD_ENTRIES);

  private readonly matrix = this.kernel.allocate(24 * CLOSED.slots);
  private readonly codes = this.kernel.words(SHARD_ENTRIES);

  constructor(
    private readonly kernel: Kernel,
    private readonly writer: ShardWriter,
    private readonly names: readonly string[],
  ) {}

  /** Undefined if the keys are too much for one shard. */
  solve(range: HashRange, settings: RibbonSettings, labelled: Labelled): Solved | undefined {
    const { keys, labels } = labelled;
    const width =
      settings.p === null ? { bits: 0, narrowPlaces: 0 } : valueBits(labelled, settings.p);
    const { bits } = width;
    if (bits > MAX_VALUE_BITS) return undefined;
    const lengths = bits === 0 ? codeLengths(labels.map((label) => label.keys)) : undefined;
    if (lengths) this.codes.set(canonicalCodes(lengths));
    const equations = sum(labels.map((label, i) => label.keys * (lengths?.[i] ?? 1)));
    this.kernel.calls.setShard(range.prefix.length, bits);
    const written = this.writer.write(
      {
        ...range,
        kind: 'ribbon/2',
        settings,
        keys: keys.length / 4,
        bits,
        codes: lengths && codesPerLength(lengths),
        labels: labels.map(({ classes }) => classes.map((id) => this.names[id])),
      },
      equations === 0 ? [] : this.solveBlocks(keys, range.prefix.length, width, equations),
    );
    return written && { ...written, lengths };
  }

  private solveBlocks(
    keys: Uint32Array,
    depth: number,
    { bits, narrowPlaces }: ValueBits,
    equations: number,
  ): Block[] {
    const { calls } = this.kernel;
    const { slots: fullSlots, load } = bits === 0 ? CLOSED : OPEN;
    const count = keys.length / 4;
    const blocks: Block[] = [];
    for (let [first, from, used] = [0, 0, 0]; first < count;) {
      const wanted = (((count - first) * equations) / count) * 1.04 + 4;
      const slots = Math.min(fullSlots, roundUp(wanted, 64));
      const offered = Math.min(count - first, Math.floor(slots * load));
      const taken = calls.eliminate(
        keys.byteOffset + 16 * first,
        offered,
        slots / 8,
        this.codes.byteOffset,
        this.matrix,
      );
      first = blockEnd(keys, depth, first, first + taken);
      const until = first === count ? 2 ** 32 : placeOf(keys, first, depth);
      const isNarrow = until - from <= narrowPlaces;
      if (isNarrow) narrowPlaces -= until - from;

      const columns = Math.max(bits, 1) - Number(isNarrow);
      const bytes = (slots / 8) * columns;
      if (used + bytes > BODY_BYTES || blocks.length === MAX_SHARD_BLOCKS) throw crowded();
      calls.solveBlock(this.matrix, slots / 8, columns, this.writer.body.byteOffset + used);
      blocks.push({ from, size: slots / 64 + (isNarrow ? NARROW : 0), bytes });
      [from, used] = [until, used + bytes];
    }
    return blocks;
  }
}

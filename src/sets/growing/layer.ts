import { UNDO_RECORD_BYTES } from '../../wasm/constants';
import { Kernel, type Calls } from '../../wasm/memory';
import { blockedSize } from '../formats/sizing';

/** The most keys that a layer is asked about in one call. */
export const SLICE = 4096;
const BLOCK_BYTES = 32;
/** A split-block filter wastes bits at a lower rate than this, so a layer has several. */
const LEAST_PART_RATE = 0.001;
export const MAX_PARTS = 8;
export const MAX_LAYER_BYTES = 2 ** 30;
const MAX_LAYER_KEYS = 2 ** 26;
/** Layers grow fourfold, since each one slows every key. From this size on they double, to waste less memory. */
const LARGE_KEYS = 2 ** 22;

export interface LayerSize {
  capacity: number;
  /** Its split-block filters, which must all hold a key, and the blocks of each. */
  parts: number;
  blocks: number;
}

function capacityAt(first: number, level: number): number {
  let capacity = first;
  for (let i = 0; i < level; i++) capacity *= capacity < LARGE_KEYS ? 4 : 2;
  return Math.min(capacity, MAX_LAYER_KEYS);
}

/**
 * The rates of the layers, p/4, p/12, p/24 and so on, add up to less than half of p however many there
 * are. The other half is a margin for chance.
 */
export function layerSize(first: number, p: number, level: number): LayerSize {
  const rate = p / (2 * (level + 1) * (level + 2));
  const capacity = capacityAt(first, level);
  const parts = Math.ceil(Math.log(rate) / Math.log(LEAST_PART_RATE));
  // False positives do not count towards the capacity, so the layer is sized for slightly more keys.
  const { m } = blockedSize(capacity / (1 - rate), rate ** (1 / parts));
  return { capacity, parts, blocks: m / (8 * BLOCK_BYTES) };
}

export function layerBytes({ parts, blocks }: LayerSize): number {
  return parts * blocks * BLOCK_BYTES;
}

/**
 * A filter of fixed size, in a memory of its own, so that growing copies nothing. It takes hashes of
 * four words, each with a flag that is 1 while its key counts as new.
 */
export class Layer {
  private readonly undoBytes = SLICE * this.size.parts * UNDO_RECORD_BYTES;
  private readonly kernel = new Kernel(layerBytes(this.size) + 17 * SLICE + this.undoBytes + 1024);
  readonly bits: Uint8Array = this.kernel.bytes(layerBytes(this.size));
  private readonly calls = this.kernel.calls;
  private readonly hashes = this.kernel.words(4 * SLICE);
  private readonly flags = this.kernel.bytes(SLICE);
  private readonly undoLog = this.kernel.allocate(this.undoBytes);
  private inserted = 0;

  constructor(
    readonly size: LayerSize,
    level: number,
    public keys = 0,
  ) {
    this.calls.setLayer(this.bits.byteOffset, size.blocks, size.parts, level);
  }

  get spare(): number {
    return this.size.capacity - this.keys;
  }

  /** Clears the flags of the keys that it may hold. */
  probe(hashes: Uint32Array, flags: Uint8Array): void {
    this.withKeys(hashes, flags, this.calls.probeLayer);
  }

  /** As `probe`, and adds each of the others before it looks at the next. */
  insert(hashes: Uint32Array, flags: Uint8Array): void {
    this.withKeys(hashes, flags, (...keys) => {
      this.keys += this.inserted = this.calls.insertInLayer(...keys, this.undoLog);
    });
  }

  /** Forgets what the last `insert` added. */
  undoInsert(): void {
    this.calls.undoInsert(this.undoLog);
    this.keys -= this.inserted;
    this.inserted = 0;
  }

  checksum(): bigint {
    return this.calls.xxh64(this.bits.byteOffset, this.bits.length);
  }

  private withKeys(hashes: Uint32Array, flags: Uint8Array, call: Calls['probeLayer']): void {
    this.hashes.set(hashes);
    this.flags.set(flags);
    call(this.hashes.byteOffset, flags.length, this.flags.byteOffset);
    flags.set(this.flags.subarray(0, flags.length));
  }
}

import { sum } from '../../base/units';
import { Layer, layerSize, SLICE } from './layer';

export const FIRST_CAPACITY = 2 ** 14;

/** Is handed the flags of the keys from `first` on. If it throws, those keys are not remembered. */
export type Deliver = (fresh: Uint8Array, first: number) => void;

/**
 * A filter that grows: when its newest layer is full it opens a larger one, with a lower rate
 * (Almeida and others, "Scalable Bloom filters", 2007). It takes hashes of four words. Which keys it
 * calls new depends on their order alone, not on how many come in one call.
 */
export class Stack {
  private readonly flags = new Uint8Array(SLICE);

  constructor(
    readonly p: number,
    readonly firstCapacity = FIRST_CAPACITY,
    readonly layers: Layer[] = [],
  ) {}

  get keys(): number {
    return sum(this.layers.map(({ keys }) => keys));
  }

  /** Adds the keys in order, and flags each that was new. */
  insert(hashes: Uint32Array, deliver: Deliver): void {
    for (let first = 0; 4 * first < hashes.length;) {
      const newest = this.layerWithRoom();
      const slice = hashes.subarray(4 * first, 4 * (first + Math.min(SLICE, newest.spare)));
      const fresh = this.absent(slice, this.layers.length - 1);
      newest.insert(slice, fresh);
      try {
        deliver(fresh, first);
      } catch (error) {
        newest.undoInsert();
        throw error;
      }
      first += fresh.length;
    }
  }

  /** Flags each key that was never added, and changes nothing. */
  ask(hashes: Uint32Array, deliver: Deliver): void {
    for (let first = 0; 4 * first < hashes.length; first += SLICE) {
      const slice = hashes.subarray(4 * first, 4 * (first + SLICE));
      deliver(this.absent(slice, this.layers.length), first);
    }
  }

  private absent(slice: Uint32Array, levels: number): Uint8Array {
    const flags = this.flags.subarray(0, slice.length / 4).fill(1);
    for (let level = 0; level < levels; level++) this.layers[level].probe(slice, flags);
    return flags;
  }

  private layerWithRoom(): Layer {
    const { layers, firstCapacity, p } = this;
    const level = layers.length;
    if (!layers.at(-1)?.spare) layers.push(new Layer(layerSize(firstCapacity, p, level), level));
    return layers[layers.length - 1];
  }
}

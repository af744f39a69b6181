/**
 * What the decoders of zstd and xz share. Both are written here because the packages either decode in
 * JavaScript, several times slower, or bring a WebAssembly memory that reserves gigabytes of address
 * space, for which YARN kills a task.
 */
import { ensureIntact, Unsupported } from '../base/errors';
import { MIB } from '../base/limits';
import { formatBytes } from '../base/units';
import { Heap, Region } from '../wasm/memory';

/** The most decoded text that is kept for matches. The heap has room for little more. */
const MAX_WINDOW_BYTES = 1536 * MIB;

/** A coroutine that yields decoded bytes, or undefined when it needs more input. */
export type Steps<T = void> = Generator<Buffer | undefined, T>;

/** The latest decoded bytes, which later matches copy from. Blocks are appended at `end`. */
export class Window {
  start = 0;
  end = 0;
  private readonly region = new Region(this.heap);
  private reach = 0;
  private capacity = 0;

  /** `advice` names the command that unpacks a file whose window does not fit. */
  constructor(
    private readonly heap: Heap,
    private readonly blockBytes: number,
    private readonly advice: string,
  ) {}

  /** Empties it, for matches that reach back so many bytes. */
  reset(reach: number): void {
    this.reach = reach;
    this.capacity = Math.min(reach + Math.max(Math.ceil(reach / 2), MIB), MAX_WINDOW_BYTES);
    this.start = this.end = this.region.reserve(this.capacity + this.blockBytes);
  }

  /** Makes room for a block, and returns by how many bytes the content has moved down. */
  slide(): number {
    const { start, end, reach } = this;
    if (end <= start + this.capacity) return 0;
    if (reach >= this.capacity)
      throw new Unsupported(`a window of ${formatBytes(reach)}`, this.advice);
    const shift = end - start - reach;
    this.heap.memory.copyWithin(start, start + shift, end);
    this.end -= shift;
    return shift;
  }

  /** Takes in the block that was written up to `end`, and returns it. */
  append(end: number): Buffer {
    const block = this.heap.view(this.end, end - this.end);
    this.end = end;
    return block;
  }
}

/** Takes any number of frames, in pieces of any size. After an error it is of no further use. */
export abstract class FrameDecoder {
  protected readonly heap = new Heap();
  private readonly steps = this.frames();
  private unread: Uint8Array = new Uint8Array(0);
  private isInFrame = false;

  /** The content that these bytes complete, in pieces that each last until the next is asked for. */
  *push(bytes: Uint8Array): Generator<Buffer> {
    this.unread = bytes;
    for (let piece; (piece = this.steps.next().value);) yield piece;
  }

  /** Throws if the input has stopped in the middle of a frame. */
  end(): void {
    ensureIntact(!this.isInFrame, 'its compressed data is cut short');
  }

  protected abstract frame(): Steps;

  /** Copies the next bytes of input into the heap. */
  protected *read(to: number, bytes: number): Steps<Buffer> {
    for (let at = to; at < to + bytes;) {
      while (this.unread.length === 0) yield;
      const taken = this.unread.subarray(0, to + bytes - at);
      this.heap.memory.set(taken, at);
      this.unread = this.unread.subarray(taken.length);
      at += taken.length;
    }
    return this.heap.view(to, bytes);
  }

  private *frames(): Steps {
    for (;;) {
      this.isInFrame = false;
      while (this.unread.length === 0) yield;
      this.isInFrame = true;
      yield* this.frame();
    }
  }
}

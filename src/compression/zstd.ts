/**
 * Zstandard's frames (RFC 8878); the kernel decodes their blocks. A frame is a magic number, a
 * descriptor, the size of its window or of its content, blocks, and perhaps a checksum.
 *
 * The packages either decode in JavaScript, several times slower, or bring a WebAssembly memory that
 * reserves gigabytes of address space, for which YARN kills a task.
 */
import { ensureIntact } from '../base/errors';
import { MIB } from '../base/limits';
import { ZSTD_BLOCK_BYTES, ZSTD_LITERALS } from '../wasm/constants';
import { Heap, Region } from '../wasm/memory';

const MAGIC = 0xfd2fb528;
const SKIPPABLE = 0x184d2a5;
const DAMAGED = 'its zstd data is damaged';

const times = (count: number, value: number): number[] => Array<number>(count).fill(value);

/** The predefined distributions of literal lengths, offsets and match lengths. */
const PREDEFINED = [
  [4, 3, ...times(11, 2), 1, 1, 1, ...times(9, 2), 3, 2, ...times(5, 1), ...times(4, -1)],
  [...times(6, 1), 2, 2, 2, ...times(15, 1), ...times(5, -1)],
  [1, 4, 3, ...times(6, 2), ...times(37, 1), ...times(7, -1)],
];

interface FrameHeader {
  windowBytes: number;
  contentBytes?: number;
  hasChecksum: boolean;
}

/** A coroutine that yields decoded bytes, or undefined when it needs more input. */
type Steps<T = void> = Generator<Buffer | undefined, T>;

/** Takes any number of frames, in pieces of any size. After an error it is of no further use. */
export class ZstdDecoder {
  private readonly heap = new Heap();
  private readonly state = this.heap.allocate(ZSTD_LITERALS + ZSTD_BLOCK_BYTES);
  private readonly lanes = this.heap.allocate(32);
  private readonly input = this.heap.allocate(ZSTD_BLOCK_BYTES);
  private readonly window = new Region(this.heap);
  private readonly steps = this.frames();
  private unread: Uint8Array = new Uint8Array(0);
  private isInFrame = false;

  constructor() {
    PREDEFINED.forEach((counts, kind) =>
      new Int16Array(this.heap.memory.buffer, this.state + kind * 128).set(counts),
    );
  }

  /** The content that these bytes complete, in pieces that each last until the next is asked for. */
  *push(bytes: Uint8Array): Generator<Buffer> {
    this.unread = bytes;
    for (let piece; (piece = this.steps.next().value);) yield piece;
  }

  /** Throws if the input has stopped in the middle of a frame. */
  end(): void {
    ensureIntact(!this.isInFrame, 'its zstd data is cut short');
  }

  private *frames(): Steps {
    for (;;) {
      this.isInFrame = false;
      while (this.unread.length === 0) yield;
      this.isInFrame = true;
      const magic = yield* this.number(4);
      if (magic === MAGIC) yield* this.frame(yield* this.frameHeader());
      else {
        ensureIntact(magic >>> 4 === SKIPPABLE, DAMAGED);
        for (let left = yield* this.number(4); left > 0; left -= ZSTD_BLOCK_BYTES)
          yield* this.read(this.input, Math.min(left, ZSTD_BLOCK_BYTES));
      }
    }
  }

  private *read(to: number, bytes: number): Steps {
    for (const end = to + bytes; to < end;) {
      while (this.unread.length === 0) yield;
      const taken = this.unread.subarray(0, end - to);
      this.heap.memory.set(taken, to);
      this.unread = this.unread.subarray(taken.length);
      to += taken.length;
    }
  }

  private *number(bytes: number): Steps<number> {
    yield* this.read(this.input, bytes);
    return this.heap.view(this.input, bytes).reduceRight((sum, byte) => sum * 256 + byte, 0);
  }

  private *frameHeader(): Steps<FrameHeader> {
    const descriptor = yield* this.number(1);
    const isOneSegment = (descriptor & 32) !== 0;
    const window = isOneSegment ? 0 : yield* this.number(1);
    const dictionary = yield* this.number([0, 1, 2, 4][descriptor & 3]);
    ensureIntact(dictionary === 0, 'its zstd data needs a dictionary');
    const sizeBytes = [Number(isOneSegment), 2, 4, 8][descriptor >> 6];
    const size = (yield* this.number(sizeBytes)) + (sizeBytes === 2 ? 256 : 0);
    const contentBytes = sizeBytes > 0 ? size : undefined;
    const most = isOneSegment ? Infinity : 2 ** (7 + (window >> 3)) * (8 + (window & 7));
    return {
      windowBytes: Math.min(most, contentBytes ?? Infinity),
      contentBytes,
      hasChecksum: (descriptor & 4) !== 0,
    };
  }

  private *frame({ windowBytes, contentBytes, hasChecksum }: FrameHeader): Steps {
    const { heap, lanes } = this;
    const { calls } = heap;
    const full = windowBytes + Math.max(Math.ceil(windowBytes / 2), MIB);
    const start = this.window.reserve(full + ZSTD_BLOCK_BYTES);
    calls.startZstdFrame(this.state);
    calls.startChecksum(lanes);
    let [at, summed, total] = [start, start, 0];
    for (let isLast = false; !isLast;) {
      if (at > start + full) {
        const shift = at - start - windowBytes;
        heap.memory.copyWithin(start, start + shift, at);
        [at, summed] = [at - shift, summed - shift];
      }
      const header = yield* this.number(3);
      const end = yield* this.block((header >> 1) & 3, header >> 3, at);
      if (hasChecksum) summed = calls.addToChecksum(lanes, summed, end);
      total += end - at;
      ensureIntact(total <= (contentBytes ?? total), DAMAGED);
      yield heap.view(at, end - at);
      [at, isLast] = [end, (header & 1) !== 0];
    }
    ensureIntact(total === (contentBytes ?? total), DAMAGED);
    if (!hasChecksum) return;
    const checksum = yield* this.number(4);
    ensureIntact(checksum === calls.finishChecksum(lanes, summed, at, total) >>> 0, DAMAGED);
  }

  /** Appends a block that is plain, one repeated byte or compressed, and returns where it ends. */
  private *block(kind: number, bytes: number, at: number): Steps<number> {
    const { heap, input } = this;
    ensureIntact(kind < 3 && bytes <= ZSTD_BLOCK_BYTES, DAMAGED);
    if (kind === 0) yield* this.read(at, bytes);
    if (kind === 1) heap.view(at, bytes).fill(yield* this.number(1));
    if (kind < 2) return at + bytes;
    yield* this.read(input, bytes);
    const end = heap.calls.unzstdBlock(this.state, input, input + bytes, this.window.address, at);
    ensureIntact(end !== 0, DAMAGED);
    return end;
  }
}

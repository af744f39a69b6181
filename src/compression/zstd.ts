/**
 * Zstandard's frames (RFC 8878); the kernel decodes their blocks. A frame is a magic number, a
 * descriptor, the size of its window or of its content, blocks, and perhaps a checksum.
 
 */
import { ensureIntact, Unsupported } from '../base/errors';
import { ZSTD_BLOCK_BYTES, ZSTD_LITERALS } from '../wasm/constants';
import { FrameDecoder, Window, type Steps } from './decoder';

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

export class ZstdDecoder extends FrameDecoder {
  private readonly state = this.heap.allocate(ZSTD_LITERALS + ZSTD_BLOCK_BYTES);
  private readonly lanes = this.heap.allocate(32);
  private readonly input = this.heap.allocate(ZSTD_BLOCK_BYTES);
  private readonly window = new Window(
    this.heap,
    ZSTD_BLOCK_BYTES,
    'pipe it through `zstd -dc --long=31`',
  );

  constructor() {
    super();
    PREDEFINED.forEach((counts, kind) =>
      new Int16Array(this.heap.memory.buffer, this.state + kind * 128).set(counts),
    );
  }

  protected *frame(): Steps {
    const magic = yield* this.number(4);
    if (magic === MAGIC) return yield* this.blocks(yield* this.frameHeader());
    ensureIntact(magic >>> 4 === SKIPPABLE, DAMAGED);
    for (let left = yield* this.number(4); left > 0; left -= ZSTD_BLOCK_BYTES)
      yield* this.read(this.input, Math.min(left, ZSTD_BLOCK_BYTES));
  }

  private *number(bytes: number): Steps<number> {
    return (yield* this.read(this.input, bytes)).reduceRight((sum, byte) => sum * 256 + byte, 0);
  }

  private *frameHeader(): Steps<FrameHeader> {
    const descriptor = yield* this.number(1);
    const isOneSegment = (descriptor & 32) !== 0;
    const window = isOneSegment ? 0 : yield* this.number(1);
    const dictionary = yield* this.number([0, 1, 2, 4][descriptor & 3]);
    if (dictionary !== 0) throw new Unsupported('a zstd dictionary', 'unpack it with `zstd -d -D`');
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

  private *blocks({ windowBytes, contentBytes, hasChecksum }: FrameHeader): Steps {
    const { window, lanes } = this;
    const { calls } = this.heap;
    window.reset(windowBytes);
    calls.startZstdFrame(this.state);
    calls.startChecksum(lanes);
    let [summed, total] = [window.start, 0];
    for (let isLast = false; !isLast;) {
      summed -= window.slide();
      const header = yield* this.number(3);
      const block = window.append(yield* this.block((header >> 1) & 3, header >> 3, window.end));
      if (hasChecksum) summed = calls.addToChecksum(lanes, summed, window.end);
      total += block.length;
      ensureIntact(total <= (contentBytes ?? total), DAMAGED);
      yield block;
      isLast = (header & 1) !== 0;
    }
    ensureIntact(total === (contentBytes ?? total), DAMAGED);
    if (!hasChecksum) return;
    const checksum = yield* this.number(4);
    ensureIntact(
      checksum === calls.finishChecksum(lanes, summed, window.end, total) >>> 0,
      DAMAGED,
    );
  }

  /** Appends a block that is plain, one repeated byte or compressed, and returns where it ends. */
  private *block(kind: number, bytes: number, at: number): Steps<number> {
    const { heap, input } = this;
    ensureIntact(kind < 3 && bytes <= ZSTD_BLOCK_BYTES, DAMAGED);
    if (kind === 0) yield* this.read(at, bytes);
    if (kind === 1) heap.view(at, bytes).fill(yield* this.number(1));
    if (kind < 2) return at + bytes;
    yield* this.read(input, bytes);
    const end = heap.calls.unzstdBlock(this.state, input, input + bytes, this.window.start, at);
    ensureIntact(end !== 0, DAMAGED);
    return end;
  }
}

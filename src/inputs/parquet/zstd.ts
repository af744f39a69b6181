/**
 * Zstandard's frames (RFC 8878); the kernel decodes their blocks. A frame is a magic number, a
 * descriptor, the size of its window or of its content, blocks, and perhaps a checksum.
 */
import { expect } from '../../base/errors';
import { MIB } from '../../base/limits';
import { readFully, type Read } from '../../base/lines';
import { Heap, Region } from './heap';

const MAGIC = 0xfd2fb528;
const SKIPPABLE = 0x184d2a5;
const BLOCK_BYTES = 131072;
/** As src/kernel/parquet/zstd/state.ts lays it out. */
const STATE_BYTES = 24576 + BLOCK_BYTES;
const DAMAGED = 'its zstd data is damaged';
const CUT_SHORT = 'its zstd data is cut short';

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

function readExactly(read: Read, target: Buffer): Buffer {
  expect(readFully(read, target).length === target.length, CUT_SHORT);
  return target;
}

function readNumber(read: Read, bytes: number): number {
  return readExactly(read, Buffer.alloc(bytes)).reduceRight((sum, byte) => sum * 256 + byte, 0);
}

function readFrameHeader(read: Read): FrameHeader {
  const descriptor = readNumber(read, 1);
  const isOneSegment = (descriptor & 32) !== 0;
  const window = isOneSegment ? 0 : readNumber(read, 1);
  const dictionary = readNumber(read, [0, 1, 2, 4][descriptor & 3]);
  expect(dictionary === 0, 'its zstd data needs a dictionary');
  const sizeBytes = [Number(isOneSegment), 2, 4, 8][descriptor >> 6];
  const size = readNumber(read, sizeBytes) + (sizeBytes === 2 ? 256 : 0);
  const contentBytes = sizeBytes > 0 ? size : undefined;
  const most = isOneSegment ? Infinity : 2 ** (7 + (window >> 3)) * (8 + (window & 7));
  return {
    windowBytes: Math.min(most, contentBytes ?? Infinity),
    contentBytes,
    hasChecksum: (descriptor & 4) !== 0,
  };
}

/** Decodes one input at a time. */
export class ZstdDecoder {
  private readonly heap = new Heap();
  private readonly state = this.heap.allot(STATE_BYTES);
  private readonly lanes = this.heap.allot(32);
  private readonly input = this.heap.allot(BLOCK_BYTES);
  private readonly window = new Region(this.heap);

  constructor() {
    PREDEFINED.forEach((counts, kind) =>
      new Int16Array(this.heap.memory.buffer, this.state + kind * 128).set(counts),
    );
  }

  /** The content of all frames, in pieces that each last until the next is asked for. */
  *pieces(read: Read): Generator<Buffer> {
    for (let start; (start = readFully(read, Buffer.alloc(4))).length > 0;) {
      expect(start.length === 4, CUT_SHORT);
      if (start.readUInt32LE() === MAGIC) {
        yield* this.frame(read, readFrameHeader(read));
        continue;
      }
      expect(start.readUInt32LE() >>> 4 === SKIPPABLE, DAMAGED);
      for (let left = readNumber(read, 4); left > 0; left -= BLOCK_BYTES)
        readExactly(read, this.heap.bytes(this.input, Math.min(left, BLOCK_BYTES)));
    }
  }

  private *frame(read: Read, header: FrameHeader): Generator<Buffer> {
    const { windowBytes, contentBytes, hasChecksum } = header;
    const { heap, lanes } = this;
    const { calls } = heap;
    const full = windowBytes + Math.max(windowBytes >> 1, MIB);
    const start = this.window.room(full + BLOCK_BYTES);
    calls.startZstdFrame(this.state);
    calls.startChecksum(lanes);
    let [at, summed, total] = [start, start, 0];
    for (let isLast = false; !isLast;) {
      if (at > start + full) {
        const shift = at - start - windowBytes;
        heap.memory.copyWithin(start, start + shift, at);
        [at, summed] = [at - shift, summed - shift];
      }
      const blockHeader = readNumber(read, 3);
      const end = this.block(read, (blockHeader >> 1) & 3, blockHeader >> 3, at);
      if (hasChecksum) summed = calls.addToChecksum(lanes, summed, end);
      total += end - at;
      expect(total <= (contentBytes ?? total), DAMAGED);
      yield heap.bytes(at, end - at);
      [at, isLast] = [end, (blockHeader & 1) !== 0];
    }
    expect(total === (contentBytes ?? total), DAMAGED);
    if (hasChecksum)
      expect(readNumber(read, 4) === calls.finishChecksum(lanes, summed, at, total) >>> 0, DAMAGED);
  }

  /** Appends a block that is plain, one repeated byte or compressed, and returns where it ends. */
  private block(read: Read, kind: number, bytes: number, at: number): number {
    const { heap, input } = this;
    expect(kind < 3 && bytes <= BLOCK_BYTES, DAMAGED);
    if (kind === 0) readExactly(read, heap.bytes(at, bytes));
    if (kind === 1) heap.bytes(at, bytes).fill(readNumber(read, 1));
    if (kind < 2) return at + bytes;
    readExactly(read, heap.bytes(input, bytes));
    const end = heap.calls.unzstdBlock(this.state, input, input + bytes, this.window.address, at);
    expect(end !== 0, DAMAGED);
    return end;
  }
}

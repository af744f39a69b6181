/**
 * The .xz format; the kernel decodes its LZMA chunks. A stream is a header, blocks, an index of their
 * sizes and a footer. A block is a header, LZMA2 chunks and a check of its content. All of these are
 * padded to four bytes, and so is the space between streams.
 */
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { ensureIntact, Unsupported } from '../base/errors';
import { MIB } from '../base/limits';
import { CRC64_TABLE_BYTES, LZMA_STATE_BYTES } from '../wasm/constants';
import { FrameDecoder, Window, type Steps } from './decoder';

const [MAGIC, FOOTER_MAGIC] = ['\xfd7zXZ\0', 'YZ'];
const LZMA2 = 0x21;
const [PACKED_CHUNK_BYTES, CHUNK_BYTES] = [MIB / 16, 2 * MIB];
const DAMAGED = 'its xz data is damaged';
const ADVICE = 'pipe it through `xz -dc`';

/** A chunk's first byte is one of these or, for an LZMA chunk, lies above one. Each resets more than the last. */
enum Chunk {
  End = 0,
  StoredAfresh = 1,
  Stored = 2,
  Lzma = 0x80,
  NewState = 0xa0,
  NewProperties = 0xc0,
  Afresh = 0xe0,
}

interface Check {
  update(bytes: Buffer): void;
  digest(): Buffer;
}

function crc32Check(): Check {
  let crc = 0;
  return {
    update: (bytes) => void (crc = crc32(bytes, crc)),
    digest: () => Buffer.from(Uint32Array.of(crc).buffer),
  };
}

/** A size in groups of seven bits, lowest first. */
function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

function withCrc(bytes: Buffer): Buffer {
  return Buffer.concat([bytes, new Uint8Array(Uint32Array.of(crc32(bytes)).buffer)]);
}

function checkCrc(bytes: Buffer): void {
  ensureIntact(withCrc(bytes.subarray(0, -4)).equals(bytes), DAMAGED);
}

/** The size of the dictionary that a block's header names. */
function dictionaryBytes(header: Buffer): number {
  let at = 2;
  // The block's two sizes may come first. The index has them too.
  for (const flag of [0x40, 0x80]) while (header[1] & flag && header[at++] > 127);
  if (header[1] & 0x3f || header[at] !== LZMA2)
    throw new Unsupported('an xz filter, such as BCJ or delta', ADVICE);
  const bits = header[at + 2];
  ensureIntact(bits <= 40, DAMAGED);
  return (2 + (bits & 1)) * 2 ** ((bits >> 1) + 11);
}

export class XzDecoder extends FrameDecoder {
  private readonly state = this.heap.allocate(LZMA_STATE_BYTES);
  private readonly crcTable = this.heap.allocate(CRC64_TABLE_BYTES);
  private readonly input = this.heap.allocate(PACKED_CHUNK_BYTES);
  private readonly window = new Window(this.heap, CHUNK_BYTES, ADVICE);
  /** The input that the present block has taken. */
  private taken = 0;

  constructor() {
    super();
    this.heap.calls.makeCrc64Table(this.crcTable);
  }

  protected *frame(): Steps {
    const start = yield* this.bytes(4);
    if (start.readUInt32LE() === 0) return;
    const header = Buffer.concat([start, yield* this.bytes(8)]);
    ensureIntact(header.toString('latin1', 0, 6) === MAGIC, DAMAGED);
    checkCrc(header.subarray(6));
    const sizes: number[][] = [];
    for (let words; ([words] = yield* this.bytes(1))[0] !== 0;)
      sizes.push(yield* this.block(words, header[7]));

    const entries = [0, ...varint(sizes.length), ...sizes.flat().flatMap(varint)];
    const index = withCrc(Buffer.concat([Buffer.from(entries), Buffer.alloc(-entries.length & 3)]));
    for (let at = 1; at < index.length; at += PACKED_CHUNK_BYTES) {
      const piece = index.subarray(at, at + PACKED_CHUNK_BYTES);
      ensureIntact(piece.equals(yield* this.bytes(piece.length)), DAMAGED);
    }
    ensureIntact((yield* this.bytes(12)).toString('latin1', 10) === FOOTER_MAGIC, DAMAGED);
  }

  /** A copy of the next bytes. */
  private *bytes(count: number): Steps<Buffer> {
    this.taken += count;
    return Buffer.from(yield* this.read(this.input, count));
  }

  /** Decodes a block whose header has so many more words. Returns its two sizes, as the index has them. */
  private *block(words: number, checkKind: number): Steps<number[]> {
    this.taken = 1;
    const header = Buffer.concat([Buffer.of(words), yield* this.bytes(4 * words + 3)]);
    checkCrc(header);
    const check = this.checkOf(checkKind);
    const contentBytes = yield* this.chunks(dictionaryBytes(header), check);
    const { taken } = this;
    ensureIntact(!(yield* this.bytes(-taken & 3)).some(Boolean), DAMAGED);
    const digest = check.digest();
    ensureIntact(digest.equals(yield* this.bytes(digest.length)), DAMAGED);
    return [taken + digest.length, contentBytes];
  }

  /** Returns how many bytes they hold. */
  private *chunks(reach: number, check: Check): Steps<number> {
    const { window, state, input } = this;
    const { calls } = this.heap;
    let [total, position, properties] = [0, -1, -1];
    for (;;) {
      const kind: Chunk = (yield* this.bytes(1))[0];
      if (kind === Chunk.End) break;
      const isStored = kind < Chunk.Lzma;
      if (kind === Chunk.StoredAfresh || kind >= Chunk.Afresh) {
        window.reset(reach);
        [position, properties] = [0, -1];
      }
      ensureIntact(position >= 0 && (!isStored || kind <= Chunk.Stored), DAMAGED);
      window.slide();
      const length = (isStored ? 0 : (kind & 31) << 16) + (yield* this.bytes(2)).readUInt16BE() + 1;
      const packed = isStored ? length : (yield* this.bytes(2)).readUInt16BE() + 1;
      if (kind >= Chunk.NewProperties) [properties] = yield* this.bytes(1);
      if (kind >= Chunk.NewState) ensureIntact(calls.resetLzma(state, properties), DAMAGED);
      yield* this.read(isStored ? window.end : input, packed);
      this.taken += packed;
      const isSound =
        isStored ||
        (properties >= 0 &&
          calls.unlzma(state, input, input + packed, window.start, window.end, length, position));
      ensureIntact(isSound, DAMAGED);
      const content = window.append(window.end + length);
      check.update(content);
      [total, position] = [total + length, (position + length) % 16];
      yield content;
    }
    return total;
  }

  private checkOf(kind: number): Check {
    if (kind === 0) return { update() {}, digest: () => Buffer.alloc(0) };
    if (kind === 1) return crc32Check();
    if (kind === 10) return createHash('sha256');
    if (kind !== 4) throw new Unsupported(`xz's check number ${kind}`, ADVICE);
    let crc = 0n;
    return {
      update: ({ byteOffset: from, length }) =>
        void (crc = this.heap.calls.crc64(this.crcTable, from, from + length, crc)),
      digest: () => Buffer.from(BigUint64Array.of(crc).buffer),
    };
  }
}

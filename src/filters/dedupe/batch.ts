import { CR, LF } from '../../base/ascii';
import { MIB } from '../../base/limits';
import { CHUNK_BUFFER_BYTES } from '../../base/lines';
import { SLICE } from '../../sets/growing/layer';
import { batchOf } from '../../sets/keys/single';
import { RecordScanner } from '../../table/scanner';
import { footprint, Kernel } from '../../wasm/memory';

/** Room for the longest line, and for the bytes that were read after it. */
export const TEXT_BYTES = CHUNK_BUFFER_BYTES + MIB;
/** Chunks of this size stay in the cache from their scan to their copy. */
export const CHUNK_BYTES = MIB / 4;
/** Composing accents or folding case can make a key three times as long. */
const KEY_BYTES = 3 * TEXT_BYTES;

/** Some records of a chunk, each with the hash of its key. */
export class RecordBatch {
  readonly kernel = new Kernel(
    RecordScanner.FOOTPRINT + footprint(TEXT_BYTES, KEY_BYTES, 32 * SLICE) + this.extraBytes + MIB,
  );
  readonly scanner = new RecordScanner(this.kernel);
  /** Room for keys that differ from their text. */
  readonly keys = this.kernel.bytes(KEY_BYTES);
  /** Four words for each record. */
  readonly hashes = this.kernel.words(4 * SLICE);
  /** The address of each record's line. */
  readonly starts = this.kernel.words(SLICE + 1);
  count = 0;
  /** The fields at the start of each line that are its key, and no part of its record. */
  keyFields = 0;
  /** Gives a record as it was written, where a CR in its line may stand for a line break. */
  recordAt: ((line: number) => Buffer) | undefined;

  private readonly flags = this.kernel.bytes(SLICE);
  private readonly out = this.kernel.bytes(TEXT_BYTES);

  /** `extraBytes` is what the caller will take from the kernel. */
  constructor(private readonly extraBytes = 0) {}

  setHash(record: number, key: Uint8Array): void {
    this.hashes.set(batchOf(key).murmur128(), 4 * record);
  }

  /** The lines of the records whose flag is `wanted`. `flags` are for those from `first` on. */
  choose(flags: Uint8Array, first: number, wanted: number): Buffer {
    const { out, starts, recordAt } = this;
    this.flags.set(flags);
    const [from, marks] = [starts.byteOffset + 4 * first, this.flags.byteOffset];
    const end = this.kernel.calls.copyLines(
      from,
      marks,
      flags.length,
      wanted,
      this.keyFields,
      out.byteOffset,
    );
    const lines = out.subarray(0, end - out.byteOffset);
    if (!recordAt || !lines.includes(CR)) return lines;

    const pieces: Buffer[] = [];
    flags.forEach(
      (flag, i) => flag === wanted && pieces.push(recordAt(starts[first + i]), Buffer.of(LF)),
    );
    return Buffer.concat(pieces);
  }
}

/** What a scan is to do with the records that it finds. */
export interface RecordConsumer {
  take(batch: RecordBatch): void;
  /** Called after each chunk. */
  proceed(): void | Promise<void>;
  /** Their hashes are not needed. */
  skipsKeys?: boolean;
}

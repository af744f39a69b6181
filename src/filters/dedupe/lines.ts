import { isAscii, isUtf8 } from 'node:buffer';
import { LF } from '../../base/ascii';
import { withPlace } from '../../base/errors';
import { yielding } from '../../base/interrupt';
import { MIB } from '../../base/limits';
import { byteLines, lineTooLong, streamedLineChunks } from '../../base/lines';
import { foldCase } from '../../base/text';
import type { KeyEncoding } from '../../sets/formats/format';
import { SLICE } from '../../sets/growing/layer';
import type { Stack } from '../../sets/growing/stack';
import { rawKey } from '../../sets/keys/encoding';
import type { TextSplit } from '../../table/text-chunks';
import { Kernel } from '../../wasm/memory';
import { NewLinePrinter, TEXT_BYTES } from './printer';

/** A folded letter can take three times the bytes. */
const FOLDED_BYTES = 3 * TEXT_BYTES;

/** Takes each line, byte for byte, as a key. */
export class LineDeduper {
  private readonly kernel = new Kernel(
    NewLinePrinter.FOOTPRINT + TEXT_BYTES + FOLDED_BYTES + 24 * SLICE + 1024,
  );
  private readonly text = this.kernel.bytes(TEXT_BYTES);
  private readonly folded = this.kernel.bytes(FOLDED_BYTES);
  private readonly hashes = this.kernel.words(4 * SLICE);
  private readonly starts = this.kernel.words(SLICE + 1);
  private readonly foldedStarts = this.kernel.words(SLICE + 1);
  readonly printer = new NewLinePrinter(this.kernel, this.stack);

  constructor(
    private readonly stack: Stack,
    private readonly keyEncoding: KeyEncoding,
  ) {}

  /** Only LF and the end of the input end a line. */
  async read({ source, read }: TextSplit, signal: AbortSignal): Promise<void> {
    const { text, hashes, starts } = this;
    const tooLong = (): unknown => withPlace(lineTooLong(), source.label);
    const options = { buffer: text, bytes: MIB / 4, keepsCr: true, tooLong };
    for await (const chunk of yielding(streamedLineChunks(read, options), signal)) {
      for (let at = text.byteOffset, end = at + chunk.length; at < end;) {
        const count = this.hash(at, end, starts);
        if (this.keyEncoding.ignoreCase)
          this.hashFolded(this.kernel.memory.subarray(at, starts[count]));
        this.printer.pass(hashes.subarray(0, 4 * count), starts);
        at = starts[count];
      }
    }
  }

  private hash(from: number, end: number, starts: Uint32Array): number {
    return this.kernel.calls.hashLines(from, end, SLICE, this.hashes.byteOffset, starts.byteOffset);
  }

  private hashFolded(lines: Buffer): void {
    const { folded } = this;
    let end = 0;
    if (isAscii(lines)) end = folded.write(lines.toString('latin1').toLowerCase(), 'latin1');
    else {
      for (const line of byteLines([lines])) {
        const key = isUtf8(line)
          ? Buffer.from(foldCase(line.toString()))
          : rawKey(this.keyEncoding, line);
        folded.set(key, end);
        end = folded.writeUInt8(LF, end + key.length);
      }
    }
    this.hash(folded.byteOffset, folded.byteOffset + end, this.foldedStarts);
  }
}

import { MIB } from '../../base/limits';
import { CHUNK_BUFFER_BYTES } from '../../base/lines';
import { stdout } from '../../base/writer';
import { SLICE } from '../../sets/growing/layer';
import type { Stack } from '../../sets/growing/stack';
import type { Kernel } from '../../wasm/memory';

/** Room for the longest line, and for the bytes that were read after it. */
export const TEXT_BYTES = CHUNK_BUFFER_BYTES + MIB;

/** Prints the lines whose keys are new. Lines that could not be printed are not remembered. */
export class NewLinePrinter {
  static readonly FOOTPRINT = TEXT_BYTES + SLICE + 1024;
  seen = 0;
  passed = 0;
  private readonly flags = this.kernel.bytes(SLICE);
  private readonly out = this.kernel.bytes(TEXT_BYTES);

  constructor(
    private readonly kernel: Kernel,
    private readonly stack: Stack,
  ) {}

  /**
   * `starts` has the address of each hash's line, and lies in the kernel's memory as they do. `recordAt`
   * gives a record as it was written, where that may differ from its line.
   */
  pass(hashes: Uint32Array, starts: Uint32Array, recordAt?: (line: number) => Buffer): void {
    const [{ flags, out, stack }, { calls }] = [this, this.kernel];
    const before = stack.keys;
    stack.insert(hashes, (fresh, first) => {
      if (recordAt) {
        fresh.forEach((isNew, i) => isNew && stdout.byteLine(recordAt(starts[first + i])));
        return stdout.flush();
      }
      flags.set(fresh);
      const from = starts.byteOffset + 4 * first;
      const end = calls.copyLines(from, flags.byteOffset, fresh.length, out.byteOffset);
      stdout.write(out.subarray(0, end - out.byteOffset));
    });
    this.seen += hashes.length / 4;
    this.passed += stack.keys - before;
  }
}

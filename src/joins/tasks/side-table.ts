import { LF } from '../../base/ascii';
import { fileChunks } from '../../base/lines';
import { Match } from '../../wasm/constants';
import { countLines } from '../../wasm/lines';
import { footprint, Kernel, type Calls } from '../../wasm/memory';
import { filled, MAX_PAGE_BYTES, placePage } from './pages';

/** Half of a bucket's slots. A row then costs 10 bytes, and 4 more for its link. */
const BUCKET_ROWS = 8;
export const INDEX_BYTES = 14;

export interface Extent {
  rows: number;
  bytes: number;
}

export function extentOf(path: string): Extent {
  const extent = { rows: 0, bytes: 0 };
  for (const chunk of fileChunks(path)) {
    extent.rows += countLines(chunk);
    extent.bytes += chunk.length;
  }
  return extent;
}

export interface SideTableOptions {
  /** Hold only the keys, once each. */
  distinct?: boolean;
  /** Room for regions that the caller takes from the kernel itself. */
  extraBytes?: number;
}

/** Lines of the internal format, held in the kernel for look-up by their first field. */
export class SideTable {
  readonly kernel: Kernel;
  private readonly input: Buffer;
  private readonly output: Buffer;

  static load(path: string, options: SideTableOptions = {}): SideTable {
    const table = new SideTable(extentOf(path), options);
    for (const chunk of fileChunks(path))
      table.match(chunk, options.distinct ? Match.New : Match.Hold);
    return table;
  }

  constructor({ rows, bytes }: Extent, { extraBytes = 0 }: SideTableOptions = {}) {
    const buckets = Math.ceil(rows / BUCKET_ROWS) + 1;
    const sizes = [16 * buckets, 64 * buckets, bytes + 4 * rows, MAX_PAGE_BYTES, MAX_PAGE_BYTES];
    this.kernel = new Kernel(footprint(...sizes) + extraBytes);
    const [tags, slots, text, input, output] = sizes.map((size) => this.kernel.bytes(size));
    [this.input, this.output] = [input, output];
    const [from, end] = [text.byteOffset, text.byteOffset + text.length];
    this.kernel.calls.setSideTable(tags.byteOffset, slots.byteOffset, buckets, from, end);
  }

  /** Some of a page's lines, chosen by the key in this column. */
  match(page: Buffer, which: Match, column = 0): Buffer {
    const [from, end] = placePage(page, this.input);
    const last = this.kernel.calls.matchLines(from, end, this.output.byteOffset, which, column);
    return filled(this.output, last);
  }

  /** Starts joining a page of tagged lines. The returned function writes the next page of results. */
  probe(page: Buffer): Calls['probeLines'] {
    const { calls } = this.kernel;
    calls.startProbe(...placePage(page, this.input));
    return (to, enough) => calls.probeLines(to, enough);
  }

  /**
   * Visits what follows the key in each of its lines, a tab before each field, and returns whether
   * there was one.
   */
  find(field: string, visit?: (rest: string) => void): boolean {
    const { input } = this;
    const { calls, memory } = this.kernel;
    const length = input.write(field);
    input[length] = LF;
    const last = calls.findHeld(input.byteOffset);
    for (let line = last; visit && line !== 0; line = calls.earlierHeld(line)) {
      let end = line + length;
      while (memory[end] !== LF) end++;
      visit(memory.toString('utf8', line + length, end));
    }
    return last !== 0;
  }
}

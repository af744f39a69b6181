import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { LF } from '../../base/ascii';
import { MAX_LINE_BYTES, MIB } from '../../base/limits';
import { unifyLineEnds } from '../../base/line-ends';
import { lineTooLong } from '../../base/lines';
import { writeFully } from '../../base/writer';
import { Kernel } from '../../wasm/memory';

const RUN_BYTES = 24 * MIB;
const RUN_LINES = 2 ** 20;
const PAGE_BYTES = MIB / 4;

/** Where a task's output goes, and how it is partitioned and sorted. */
export interface SpillConfig {
  path: string;
  partitions: number;
  sortFields: number;
}

/** Lines in the order of their keys, in a byte range of a file. */
export interface SortedRun {
  path: string;
  start: number;
  end: number;
  /** No line of it has more bytes. */
  longest: number;
}

/** The runs that a finished spill has for each partition. */
export function spilledRuns(path: string): SortedRun[][] {
  return JSON.parse(readFileSync(`${path}.runs`, 'utf8')) as SortedRun[][];
}

/** The map side of the local shuffle: writes lines as sorted runs, one of each round for each reducer. */
export class Spill {
  /** Room for a run, and for the unfinished line that the last one left. */
  private readonly textBytes = this.runBytes + MAX_LINE_BYTES + 2;
  private readonly kernel = new Kernel(
    2 * this.textBytes + 36 * RUN_LINES + 4 * this.config.partitions + 2 * MIB,
  );
  private readonly text = this.kernel.bytes(this.textBytes);
  private readonly page = this.kernel.bytes(this.textBytes + PAGE_BYTES);
  private readonly entries = this.kernel.allocate(16 * RUN_LINES);
  private readonly scratch = this.kernel.allocate(20 * RUN_LINES + MIB);
  private readonly ends = this.kernel.words(this.config.partitions);
  private readonly runs = Array.from(this.ends, (): SortedRun[] => []);
  private readonly fd = openSync(this.config.path, 'w');
  private held = 0;
  private written = 0;

  constructor(
    private readonly config: SpillConfig,
    private readonly runBytes = RUN_BYTES,
  ) {}

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const free = Math.min(this.runBytes, this.text.length - 1 - this.held);
      const some = bytes.subarray(at, at + free);
      if (some.length === 0) throw lineTooLong();
      this.text.set(some, this.held);
      this.held += some.length;
      at += some.length;
      if (this.held >= this.runBytes) this.spill();
    }
  }

  end(): void {
    if (this.held > 0 && this.text[this.held - 1] !== LF) this.text[this.held++] = LF;
    this.spill();
    closeSync(this.fd);
    writeFileSync(`${this.config.path}.runs`, JSON.stringify(this.runs));
  }

  private spill(): void {
    const { text, entries, ends, scratch } = this;
    const { calls } = this.kernel;
    const { partitions, sortFields } = this.config;
    const cut = text.subarray(0, this.held).lastIndexOf(LF) + 1;
    const end = text.byteOffset + unifyLineEnds(text.subarray(0, cut)).length;
    for (let from = text.byteOffset; from < end;) {
      const count = calls.indexLines(from, end, sortFields, partitions, entries, RUN_LINES);
      from = calls.indexedTo();
      calls.sortLines(entries, count, partitions, ends.byteOffset, scratch);
      ends.forEach((last, partition) => this.writeRun(partition, ends[partition - 1] ?? 0, last));
    }
    this.held = text.copy(text, 0, cut, this.held);
  }

  private writeRun(partition: number, first: number, last: number): void {
    if (first === last) return;
    const { page, entries, written: start } = this;
    const { calls } = this.kernel;
    const end = entries + 16 * last;
    for (let entry = entries + 16 * first; entry < end; entry = calls.indexedTo()) {
      const filled = calls.gatherLines(entry, end, page.byteOffset, page.byteOffset + PAGE_BYTES);
      writeFully(this.fd, page.subarray(0, filled - page.byteOffset));
      this.written += filled - page.byteOffset;
    }
    const longest = calls.longestIndexed();
    this.runs[partition].push({ path: this.config.path, start, end: this.written, longest });
  }
}

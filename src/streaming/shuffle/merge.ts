import { LF } from '../../base/ascii';
import { ensure } from '../../base/errors';
import { MIB } from '../../base/limits';
import { openDescriptor, openLocal, rangeReader, readFully, type Read } from '../../base/read';
import { sum } from '../../base/units';
import { writeFully } from '../../base/writer';
import { footprint, Kernel } from '../../wasm/memory';
import type { SortedRun } from './spill';

const PAGE_BYTES = 65536;
/** Runs past either of these are first merged in groups. */
const [FAN_IN, MERGE_BYTES] = [200, 48 * MIB];

/** What a reducer reads. `path` is free for files of its own. */
export interface MergeConfig {
  runs: SortedRun[];
  sortFields: number;
  path: string;
}

function longestIn(runs: SortedRun[]): number {
  return Math.max(...runs.map(({ longest }) => longest));
}

function bufferBytes({ start, end, longest }: SortedRun): number {
  return Math.min(end - start, PAGE_BYTES + longest);
}

/** A run, of which the kernel sees a buffer of whole lines at a time. */
class RunCursor {
  private readonly file = openLocal(this.run.path);
  private readonly read = rangeReader(this.file, this.run.start, this.run.end);
  private left = this.run.end - this.run.start;
  private whole = 0;
  private filled = 0;

  constructor(
    private readonly run: SortedRun,
    private readonly buffer: Buffer,
    private readonly state: Uint32Array,
  ) {
    this.refill();
  }

  refill(): void {
    const { buffer } = this;
    const kept = buffer.copy(buffer, 0, this.whole, this.filled);
    const { length } = readFully(this.read, buffer.subarray(kept));
    this.left -= length;
    this.filled = kept + length;
    this.whole = buffer.subarray(0, this.filled).lastIndexOf(LF) + 1;
    this.state.set([buffer.byteOffset, buffer.byteOffset + this.whole]);
    if (this.whole > 0) return;
    this.file[Symbol.dispose]();
    ensure(this.left + kept === 0, `${this.run.path} was cut short during the job`);
  }
}

function mergeAtOnce(runs: SortedRun[], sortFields: number, isLast: boolean): Read {
  if (runs.length === 0) return () => 0;
  const pageBytes = PAGE_BYTES + longestIn(runs);
  const buffers = sum(runs.map((run) => footprint(bufferBytes(run))));
  const kernel = new Kernel(buffers + pageBytes + 36 * runs.length + 1024);
  const { calls } = kernel;
  const [page, states] = [kernel.bytes(pageBytes), kernel.words(8 * runs.length)];
  const cursors = runs.map(
    (run, i) => new RunCursor(run, kernel.bytes(bufferBytes(run)), states.subarray(8 * i)),
  );
  calls.startMerge(states.byteOffset, runs.length, kernel.allocate(4 * runs.length), sortFields);
  let [at, filled] = [0, 0];
  return (target) => {
    if (at === filled) {
      at = 0;
      filled =
        calls.mergeLines(page.byteOffset, page.byteOffset + PAGE_BYTES, isLast) - page.byteOffset;
      cursors[calls.starvedRun()]?.refill();
    }
    const count = page.copy(target, 0, at, filled);
    at += count;
    return count;
  };
}

function grouped(runs: SortedRun[], fanIn: number): SortedRun[][] {
  const groups: SortedRun[][] = [[]];
  let bytes = 0;
  for (const run of runs) {
    const { length } = groups[groups.length - 1];
    bytes += bufferBytes(run);
    if (length === fanIn || (length > 1 && bytes > MERGE_BYTES)) {
      groups.push([]);
      bytes = bufferBytes(run);
    }
    groups[groups.length - 1].push(run);
  }
  return groups;
}

/** Writes all that `read` gives to a file, and returns its length. */
export function drain(read: Read, path: string): number {
  using file = openDescriptor(path, 'w');
  const page = Buffer.allocUnsafeSlow(MIB);
  let length = 0;
  for (let bytes; (bytes = readFully(read, page)).length > 0; length += bytes.length)
    writeFully(file.fd, bytes);
  return length;
}

/** The reduce side of the local shuffle: the runs' lines by key, an earlier run's first, in bounded memory. */
export function mergeRuns({ runs, sortFields, path }: MergeConfig, fanIn = FAN_IN): Read {
  const groups = grouped(runs, fanIn);
  if (groups.length === 1) return mergeAtOnce(runs, sortFields, true);
  const merged = groups.map((group, i): SortedRun => {
    const end = drain(mergeAtOnce(group, sortFields, false), `${path}.${i}`);
    return { path: `${path}.${i}`, start: 0, end, longest: longestIn(group) };
  });
  return mergeRuns({ runs: merged, sortFields, path: `${path}.more` }, fanIn);
}

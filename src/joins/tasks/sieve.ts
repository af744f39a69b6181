import { Batch, type Resident } from '../../sets/keys/batch';
import { openFilters } from '../../sets/store';
import { readStored } from '../../sets/store/stored';
import type { JoinCalls } from './calls';
import { filled, PAGE_ROOM, placePage } from './pages';

const BACKSLASH = 92;
/** One filter gains nothing from a large batch, and a small one keeps the text in cache. */
const BATCH_ROWS = 2 ** 12;

/** Drops most of the tidy lines whose first field is not in a filter that an earlier step built. */
export class Sieve {
  dropped = 0;
  private readonly batch: Batch;
  private readonly filter: Resident;
  private readonly input: Buffer;
  private readonly output: Buffer;
  private readonly totals: Uint32Array;

  constructor(path: string) {
    const stored = openFilters([path]);
    const extraBytes = 2 * PAGE_ROOM + 1024;
    const batch = (this.batch = new Batch({ specs: stored.headers, rows: BATCH_ROWS, extraBytes }));
    const set = readStored(stored, (spec) => batch.allocate(spec));
    this.filter = set.filter(set.classes[0]);
    this.input = batch.kernel.bytes(PAGE_ROOM);
    this.output = batch.kernel.bytes(PAGE_ROOM);
    this.totals = batch.kernel.words(3);
  }

  sift(page: Buffer): Buffer {
    const { batch, totals, output } = this;
    const calls = batch.kernel.calls as typeof batch.kernel.calls & JoinCalls;
    const [start, end] = placePage(page, this.input);
    const escapes = page.includes(BACKSLASH);
    let to = output.byteOffset;
    for (let from = start; from < end; from = totals[2]) {
      batch.clear();
      batch.count = calls.keyLines(from, end, batch.capacity);
      const passed = batch.probe(this.filter, batch.all());
      calls.keepLines(
        passed.byteOffset,
        passed.length,
        batch.count,
        escapes,
        to,
        totals.byteOffset,
      );
      this.dropped += batch.count - totals[0];
      to = totals[1];
    }
    return filled(output, to);
  }
}

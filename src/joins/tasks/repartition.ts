/** A join whose sides meet in reducers. */
import { ensure } from '../../base/errors';
import { text, toggle, type Values } from '../../base/flags';
import { MIB } from '../../base/limits';
import { CHUNK_BUFFER_BYTES } from '../../base/lines';
import { formatBytes } from '../../base/units';
import { stdout } from '../../base/writer';
import { Prefilter } from '../../filters/rows/prefilter';
import { Input } from '../../streaming/input';
import { count } from '../../streaming/report';
import { TABLE_FLAGS } from '../../streaming/sources';
import { eachGroup, stdinChunks, withoutAddedTab } from '../../streaming/stdin';
import { footprint, Kernel } from '../../wasm/memory';
import { JOIN_FLAGS, JoinSide } from './join';
import { layoutsOf, Results, type Layouts } from './results';

/** The most that the held lines of one key may take; the kernel's addresses have 31 bits. */
const MAX_GROUP_BYTES = 1920 * MIB;

export const TAG_FLAGS = {
  ...TABLE_FLAGS,
  ...JOIN_FLAGS,
  /** A filter of the held side's keys, through which the streamed side must pass. */
  filter: text(),
  /** Emit the key and its tag, and no values. */
  'keys-only': toggle(),
};

export async function tagRows(flags: Values<typeof TAG_FLAGS>): Promise<void> {
  const input = await Input.open(flags);
  const side = JoinSide.of(flags, input.source);
  const path = side.isHeld || side.keepsUnmatched ? undefined : flags.filter;
  const filter = path === undefined ? undefined : Prefilter.fromFilter(path);
  const tagger = side.tagger(flags['keys-only'], filter);
  for await (const page of input.pages((source) => side.placesIn(source), tagger))
    stdout.bytes(page);
  count('keyed', tagger.lines);
  if (filter) count('dropped by filter', input.rows - tagger.lines);
}

/** A kernel with room for the held lines of the last key, and a chunk after them. */
class Groups {
  private readonly kernel = new Kernel(footprint(this.bytes) + Results.footprint(this.layouts));
  private readonly calls = this.kernel.calls;
  private readonly text = this.kernel.bytes(this.bytes);
  private readonly results = new Results(this.kernel, this.layouts);
  private held = 0;
  private met = false;

  constructor(
    private readonly layouts: Layouts,
    private readonly oneMatch: boolean,
    private readonly bytes = CHUNK_BUFFER_BYTES,
  ) {}

  /** This, or a larger copy if a chunk would not fit. */
  withRoomFor({ length }: Buffer): Groups {
    const needed = this.held + length;
    if (needed <= this.text.length) return this;
    ensure(
      needed <= MAX_GROUP_BYTES,
      `the held side's rows of one key take over ${formatBytes(MAX_GROUP_BYTES)}; --select fewer columns, or swap the tables`,
    );
    const larger = new Groups(this.layouts, this.oneMatch, Math.min(2 * needed, MAX_GROUP_BYTES));
    larger.held = this.text.copy(larger.text, 0, 0, this.held);
    larger.met = this.met;
    this.report();
    return larger;
  }

  /** Joins a chunk's lines. An empty one ends the last group. */
  take(chunk: Buffer): void {
    const { calls, text } = this;
    const base = text.byteOffset;
    const from = base + this.held;
    calls.startGroups(base, from, from + chunk.copy(text, this.held), this.met, this.oneMatch);
    this.results.drain((to, enough) => calls.joinGroups(to, enough, chunk.length === 0));
    const [start, end] = [calls.groupStart() - base, calls.groupEnd() - base];
    if (start > 0) text.copyWithin(0, start, end);
    this.held = end - start;
    this.met = calls.groupWasMet();
  }

  report(): void {
    count('matched', this.results.matched);
    count('shuffled unmatched', this.results.unmatched);
  }
}

/** `--one-match` keeps only the least of a key's held rows, as a look-up should. */
export const GROUP_FLAGS = { ...JOIN_FLAGS, 'one-match': toggle() };

export function joinGroups(flags: Values<typeof GROUP_FLAGS>): void {
  const layouts = layoutsOf(flags, flags['hold-left'] ? 'right' : 'left');
  let groups = new Groups(layouts, flags['one-match'] ?? false);
  for (const chunk of stdinChunks()) {
    groups = groups.withRoomFor(chunk);
    groups.take(chunk);
  }
  groups.take(Buffer.alloc(0));
  groups.report();
}

export function findRepeats(): void {
  eachGroup((key) => {
    const times = new Map<string, number>();
    return {
      add: (rest) => times.set(rest, (times.get(rest) ?? 0) + 1),
      end() {
        for (const [rest, seen] of times) {
          if (seen === 1) continue;
          stdout.line(`${key}\t${withoutAddedTab(rest)}\t${seen}`);
          count('repeated');
        }
      },
    };
  });
}

import { fail, UsageError } from '../../base/errors';
import { lineTooLong } from '../../base/lines';
import { stdout } from '../../base/writer';
import { count } from '../../streaming/report';
import { JoinCounter, JoinInput } from '../../wasm/constants';
import { footprint, type Kernel } from '../../wasm/memory';
import { JoinSide, makesPairs, otherSide, type JoinFlags, type SideName } from './join';
import { filled, MAX_PAGE_BYTES, PAGE_BYTES } from './pages';

/** Five row layouts: a matched pair; a streamed row, matched and unmatched; a held row, matched and unmatched. */
export type Layouts = (number[] | undefined)[];

/** Passes on the values of the streamed lines that have a match. */
export const MATCHES_ONLY: Layouts = [undefined, [JoinInput.Streamed, 0, 0, JoinInput.End]];

interface ColumnRun {
  side?: JoinSide;
  skip: number;
  take: number;
}

/** How a result's row is made from rows of these sides. The columns of any other are null. */
function layout(flags: JoinFlags, sides: JoinSide[], streamed: SideName): number[] {
  const [left, right] = [flags['left-column'].length, flags['right-column'].length];
  const isRight = sides.every(({ name }) => name === 'right');
  const given = isRight && flags['right-order'].length > 0 ? flags['right-order'] : flags.order;
  const order = given.length > 0 ? given : Array.from({ length: left + right }, (_, i) => i + 1);
  if (order.some((place) => place > left + right))
    throw new UsageError(`the order names a place past the ${left + right} columns`);

  const runs: ColumnRun[] = order.length === 0 ? [{ skip: 0, take: 1 }] : [];
  for (const place of order) {
    const side = sides.find(({ name }) => name === (place > left ? 'right' : 'left'));
    const skip = place > left ? place - left - 1 : place - 1;
    const last = runs.at(-1);
    if (side && last?.side === side && last.skip + last.take === skip) last.take++;
    else runs.push({ side, skip, take: 1 });
  }
  const words = runs.flatMap(({ side, skip, take }) => [
    side ? (side.name === streamed ? JoinInput.Streamed : JoinInput.Held) : JoinInput.Null,
    skip,
    skip + take === side?.columns.length ? 0 : take,
  ]);
  return [...words, JoinInput.End];
}

/** The layouts for a task that streams this side past the other. */
export function layoutsOf(flags: JoinFlags, streamed: SideName): Layouts {
  const sides = [streamed, otherSide(streamed)].map((name) => new JoinSide(flags, name));
  const when = (isDue: boolean, from: JoinSide[]): Layouts[number] =>
    isDue ? layout(flags, from, streamed) : undefined;
  return [
    when(makesPairs(flags.type), sides),
    ...sides.flatMap((side) => [
      when(flags.type === 'semi' && side.name === 'left', [side]),
      when(side.keepsUnmatched, [side]),
    ]),
  ];
}

/** Writes the rows that a kernel joins to stdout, and counts them. */
export class Results {
  /** Streamed rows that had a match, and those with a key that had none. */
  matched = 0;
  unmatched = 0;
  private readonly page: Buffer;

  /** What it needs of a kernel's memory. */
  static footprint(layouts: Layouts): number {
    return footprint(MAX_PAGE_BYTES) + 8 * layouts.flat().length + 4096;
  }

  constructor(
    private readonly kernel: Kernel,
    layouts: Layouts,
  ) {
    const addresses = layouts.map((words) => {
      if (!words) return 0;
      const region = kernel.words(words.length);
      region.set(words);
      return region.byteOffset;
    });
    // Nulls and tabs are written without a look at the limit.
    this.page = kernel.bytes(MAX_PAGE_BYTES + 4 * layouts.flat().length);
    const [pair, streamedMet, streamedAlone = 0, heldMet = 0, heldAlone = 0] = addresses;
    const limit = this.page.byteOffset + MAX_PAGE_BYTES;
    kernel.calls.setResults(pair, streamedMet, streamedAlone, heldMet, heldAlone, limit);
  }

  /** Lets `join` fill page after page, until it leaves one short. */
  drain(join: (to: number, enough: number) => number): void {
    const { page } = this;
    const { calls } = this.kernel;
    const enough = page.byteOffset + PAGE_BYTES;
    for (let end = enough; end >= enough;) {
      end = join(page.byteOffset, enough);
      if (calls.takeJoinCounter(JoinCounter.TooLong) > 0) throw lineTooLong();
      if (calls.takeJoinCounter(JoinCounter.Unsorted) > 0)
        fail('the input is not sorted on its first two fields');
      count('results', calls.takeJoinCounter(JoinCounter.Rows));
      this.matched += calls.takeJoinCounter(JoinCounter.Matched);
      this.unmatched += calls.takeJoinCounter(JoinCounter.Unmatched);
      stdout.bytes(filled(page, end));
    }
  }
}

// Writes a join's rows. A layout says how: it is a list of pieces, each of three u32, which are
// a side, the number of its values to pass over, and the number to take, or 0 for the rest.
import { LF, TAB } from '../../../base/ascii';
import { JoinCounter, JoinInput } from '../../constants';
import { copyBytes, keyEnd, NULL_FIELD } from '../lines';

/** Five u32, in the kernel's own page. */
const COUNTERS: usize = 256;

/** The layouts of a pair, and of each side's rows with and without a match; 0 for no row. */
export let pair: usize = 0;
export let streamedMet: usize = 0;
export let streamedAlone: usize = 0;
export let heldMet: usize = 0;
export let heldAlone: usize = 0;
let limit: usize = 0;

export function setResults(
  ofPair: usize,
  ofStreamedMet: usize,
  ofStreamedAlone: usize,
  ofHeldMet: usize,
  ofHeldAlone: usize,
  pageEnd: usize,
): void {
  pair = ofPair;
  streamedMet = ofStreamedMet;
  streamedAlone = ofStreamedAlone;
  heldMet = ofHeldMet;
  heldAlone = ofHeldAlone;
  limit = pageEnd;
}

export function increment(counter: JoinCounter, amount: u32): void {
  store<u32>(counter << 2, load<u32>(counter << 2, COUNTERS) + amount, COUNTERS);
}

export function takeJoinCounter(counter: JoinCounter): u32 {
  const amount = load<u32>(counter << 2, COUNTERS);
  store<u32>(counter << 2, 0, COUNTERS);
  return amount;
}

export function isNull(key: usize, length: u32): bool {
  return length == 2 && load<u16>(key) == NULL_FIELD;
}

/** Writes one row from tagged lines, each given by the end of its key and the start of the next. */
export function writeRow(
  to: usize,
  layout: usize,
  streamed: usize,
  afterStreamed: usize,
  held: usize,
  afterHeld: usize,
): usize {
  for (let side: u32; (side = load<u32>(layout)) != JoinInput.End; layout += 12) {
    if (side == JoinInput.Null) {
      store<u16>(to, NULL_FIELD);
      to += 2;
    } else {
      let end = (side == JoinInput.Held ? afterHeld : afterStreamed) - 1;
      let from = min((side == JoinInput.Held ? held : streamed) + 3, end);
      if (load<u32>(layout, 4) != 0) from = min(keyEnd(from, load<u32>(layout, 4)) + 1, end);
      if (load<u32>(layout, 8) != 0) end = keyEnd(from, load<u32>(layout, 8));
      if (to + (end - from) > limit) increment(JoinCounter.TooLong, 1);
      else {
        inline.always(copyBytes(to, from, end - from));
        to += end - from;
      }
    }
    store<u8>(to++, TAB);
  }
  store<u8>(to - 1, LF);
  increment(JoinCounter.Rows, 1);
  return to;
}

// A compressed block: literals, then sequences of a run of them and a copy. RFC 8878, 3.1.1.3.
import { ZSTD_BLOCK_BYTES, ZSTD_LITERALS } from '../../../constants';
import { bitsAt } from '../../bits';
import { copy, repeat } from '../../copy';
import { chooseTable } from './fse';
import { literalCount, readLiterals } from './literals';
import {
  accuracyOf,
  LITERAL_LENGTHS,
  MATCH_LENGTHS,
  OFFSETS,
  RECENT,
  streamBits,
  tableOf,
} from './state';

/** The bits of the sequences' stream that are still unread. */
let position: i32 = 0;

function firstEntry(state: usize, kind: u32, stream: usize): usize {
  position -= accuracyOf(state, kind);
  return tableOf(state, kind) + (bitsAt(stream, position, accuracyOf(state, kind)) << 3);
}

function lowBits(word: u32, width: u32): u32 {
  return word & ((1 << width) - 1);
}

function runSequences(state: usize, stream: usize, count: u32, window: usize, to: usize): usize {
  const limit = to + ZSTD_BLOCK_BYTES;
  let literal = state + ZSTD_LITERALS;
  const literalsEnd = literal + literalCount;
  let run = firstEntry(state, LITERAL_LENGTHS, stream);
  let offset = firstEntry(state, OFFSETS, stream);
  let match = firstEntry(state, MATCH_LENGTHS, stream);
  let left = position;
  let distance = load<u32>(state, RECENT);

  for (; count > 0 && left >= 0; count--) {
    const offsetBits: u32 = load<u8>(offset, 3);
    left -= offsetBits;
    const code = load<u32>(offset, 4) + inline.always(bitsAt(stream, left, offsetBits));
    let runLength = load<u32>(run, 4);
    let matchLength = load<u32>(match, 4);
    const runBits: u32 = load<u8>(run, 3);
    const lengthBits: u32 = runBits + load<u8>(match, 3);
    if (lengthBits > 0) {
      left -= lengthBits;
      const extra = inline.always(bitsAt(stream, left, lengthBits));
      runLength += lowBits(extra, runBits);
      matchLength += extra >> runBits;
    }

    // The lowest codes name recent offsets.
    const rank = code > 3 ? 4 : code - <u32>(runLength != 0);
    if (rank != 0) {
      const second = load<u32>(state, RECENT + 4);
      const third = load<u32>(state, RECENT + 8);
      const chosen = rank == 4 ? code - 3 : rank == 1 ? second : rank == 2 ? third : distance - 1;
      if (rank != 1) store<u32>(state, second, RECENT + 8);
      store<u32>(state, distance, RECENT + 4);
      distance = chosen;
    }

    if (runLength > literalsEnd - literal || runLength + matchLength > limit - to) return 0;
    inline.always(copy(to, literal, runLength));
    literal += runLength;
    to += runLength;
    if (distance - 1 >= to - window) return 0;
    inline.always(repeat(to, distance, matchLength));
    to += matchLength;

    if (count == 1) continue;
    const forOffset: u32 = load<u8>(offset, 2);
    const forMatch: u32 = load<u8>(match, 2);
    const forAll: u32 = forOffset + forMatch + load<u8>(run, 2);
    left -= forAll;
    const bits = inline.always(bitsAt(stream, left, forAll));
    offset = tableOf(state, OFFSETS) + ((lowBits(bits, forOffset) + load<u16>(offset)) << 3);
    match =
      tableOf(state, MATCH_LENGTHS) +
      ((lowBits(bits >> forOffset, forMatch) + load<u16>(match)) << 3);
    run =
      tableOf(state, LITERAL_LENGTHS) + (((bits >> (forOffset + forMatch)) + load<u16>(run)) << 3);
  }
  if (left != 0 || literalsEnd - literal > limit - to) return 0;
  store<u32>(state, distance, RECENT);
  memory.copy(to, literal, literalsEnd - literal);
  return to + (literalsEnd - literal);
}

/** Appends a block at `to`, copying from as far back as `window`. Returns its end; 0 if unsound. */
export function unzstdBlock(
  state: usize,
  from: usize,
  end: usize,
  window: usize,
  to: usize,
): usize {
  from = readLiterals(state, from, end);
  if (from == 0 || from >= end) return 0;
  let count: u32 = load<u8>(from++);
  if (count == 255) {
    count = <u32>load<u16>(from) + 0x7f00;
    from += 2;
  } else if (count >= 128) count = ((count - 128) << 8) + load<u8>(from++);
  if (count == 0) {
    memory.copy(to, state + ZSTD_LITERALS, literalCount);
    return from == end ? to + literalCount : 0;
  }

  const modes: u32 = load<u8>(from++);
  for (let kind = LITERAL_LENGTHS; kind <= MATCH_LENGTHS; kind++) {
    from = chooseTable(state, kind, (modes >> (6 - 2 * kind)) & 3, from);
    if (from == 0) return 0;
  }
  position = streamBits(from, end);
  return runSequences(state, from, count, window, to);
}

// Merges sorted runs of lines through a tree of losers. A run is 32 bytes: u32 address of its next
// line, u32 end of the whole lines at hand, u32 length of the key, 4 unused, two u64 of its prefix.
import { LF, TAB } from '../../../base/ascii';
import { copyBytes, keyEnd, nextLine, prefixOf } from '../lines';
import { at, put } from '../state';

const ENDED: u64 = 0xffffffffffffffff;

let runs: usize = 0;
let count: u32 = 0;
/** The loser at each inner node, from 1; the winner is at 0. */
let tree: usize = 0;
let fields: u32 = 1;
let starved: i32 = -1;

/** Looks at a run's next line. With none at hand, the run has ended. */
function look(run: usize): void {
  const line = load<u32>(run);
  if (line == load<u32>(run, 4)) return store<u64>(run, ENDED, 16);
  const length = keyEnd(line, fields) - line;
  store<u32>(run, length, 8);
  store<u64>(run, prefixOf(line, length), 16);
  store<u64>(run, length > 7 ? prefixOf(line + 7, length - 7) : 0, 24);
}

/** Of equal keys, the earlier run's comes first. */
function breaksTie(one: usize, other: usize): bool {
  if (load<u64>(one, 16) == ENDED) return one < other;
  let a = load<u64>(one, 24);
  let b = load<u64>(other, 24);
  for (let depth: u32 = 14; a == b && (a & 255) == 8; depth += 7) {
    a = prefixOf(load<u32>(one) + depth, load<u32>(one, 8) - depth);
    b = prefixOf(load<u32>(other) + depth, load<u32>(other, 8) - depth);
  }
  return a == b ? one < other : a < b;
}

function isBefore(one: usize, other: usize): bool {
  const a = load<u64>(one, 16);
  const b = load<u64>(other, 16);
  const nextA = load<u64>(one, 24);
  const nextB = load<u64>(other, 24);
  if (((a ^ b) | (nextA ^ nextB)) == 0) return breaksTie(one, other);
  return bool(u32(a < b) | (u32(a == b) & u32(nextA < nextB)));
}

function play(node: u32): usize {
  if (node >= count) return runs + ((node - count) << 5);
  const left = play(2 * node);
  const right = play(2 * node + 1);
  const leftWins = isBefore(left, right);
  put(tree, node, leftWins ? right : left);
  return leftWins ? left : right;
}

export function startMerge(states: usize, size: u32, nodes: usize, keyFields: u32): void {
  runs = states;
  count = size;
  tree = nodes;
  fields = keyFields;
  starved = -1;
  for (let run: u32 = 0; run < count; run++) look(runs + (run << 5));
  put(tree, 0, play(1));
}

/** Finds the next winner, now that the last has moved on. */
function replay(winner: usize): usize {
  look(winner);
  for (let node = (count + ((winner - runs) >> 5)) >> 1; node > 0; node >>= 1) {
    const loser = at(tree, node);
    const change = (loser ^ winner) & -u32(inline.always(isBefore(loser, winner)));
    put(tree, node, loser ^ change);
    winner ^= change;
  }
  return winner;
}

/** Copies lines to `to` until `enough` is passed or a run needs more, and returns where they end. */
export function mergeLines(to: usize, enough: usize, isLast: bool): usize {
  let winner = starved < 0 ? at(tree, 0) : replay(at(tree, 0));
  starved = -1;
  while (to < enough && load<u64>(winner, 16) != ENDED) {
    const line = load<u32>(winner);
    const key = line + load<u32>(winner, 8);
    const next = nextLine(key);
    copyBytes(to, line, next - line);
    to += next - line;
    // Hadoop gives a line that is all key an empty value, and so a tab. In a line of too few fields
    // that tab would become part of the key, so it waits for the last merge.
    if (isLast && next == key + 1) store<u16>(to++ - 1, TAB | ((<u16>LF) << 8));
    store<u32>(winner, next);
    if (next == load<u32>(winner, 4)) {
      starved = (winner - runs) >> 5;
      break;
    }
    winner = replay(winner);
  }
  put(tree, 0, winner);
  return to;
}

/** The run that must be refilled, or left empty, before the merge goes on; or -1. */
export function starvedRun(): i32 {
  return starved;
}

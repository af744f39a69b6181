// The table that a scanner fills, and that keys and projections are taken from. It is the same for any
// syntax: a cell holds a value itself, without quotes or escapes. src/wasm/constants.ts has the layout.
import { BACKSLASH, CR, QUOTE } from '../../../base/ascii';
import { CELL_BYTES, RECORD_CELLS, RecordFlag } from '../../constants';

export let records: usize = 0;
export let recordBytes: usize = 0;

export function setRecords(table: usize, columns: u32): void {
  records = table;
  recordBytes = RECORD_CELLS + columns * CELL_BYTES;
}

export let chosen: usize = 0;
export let chosenEnd: usize = 0;
export let constantFlags: u32 = 0;

/** Takes pairs of u32: a field's number, and its cell's offset in a record. Other cells are constants. */
export function setChosenFields(pairs: usize, count: u32, flagsOfConstants: u32): void {
  chosen = pairs;
  chosenEnd = pairs + (count << 3);
  constantFlags = flagsOfConstants;
}

let seenFlags: u32 = 0;

export function startScan(): void {
  seenFlags = constantFlags;
}

export function noteFlags(flags: u32): void {
  seenFlags |= flags;
}

/** The flags of all records of the last scan together. */
export function scannedFlags(): u32 {
  return seenFlags;
}

/** Sets the top bit of each byte that is a quote, a backslash, a control character up to CR, or not ASCII. */
export function unusual(bytes: v128, quotes: v128, backslashes: v128, controls: v128): v128 {
  const marks = v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, backslashes));
  return v128.or(marks, i8x16.lt_s(bytes, controls));
}

/** The flags that a value gives its record. */
export function flagsOf(from: usize, end: usize): u32 {
  let high: u32 = 0;
  let special: u32 = 0;
  for (; from < end && (high == 0 || special == 0); from += 16) {
    const bytes = v128.load(from);
    const inside: u32 = (1 << min<u32>(end - from, 16)) - 1;
    const found = unusual(bytes, i8x16.splat(QUOTE), i8x16.splat(BACKSLASH), i8x16.splat(CR + 1));
    high |= i8x16.bitmask(bytes) & inside;
    special |= i8x16.bitmask(v128.andnot(found, bytes)) & inside;
  }
  return (high != 0 ? RecordFlag.NonAscii : 0) | (special != 0 ? RecordFlag.Special : 0);
}

import type { FilterSpec } from './format';

/** The whole 32-bit words of `bytes`, or none if it does not start on one. */
function wordsOf(bytes: Uint8Array): Int32Array {
  if (bytes.byteOffset % 4 !== 0) return new Int32Array(0);
  return new Int32Array(bytes.buffer, bytes.byteOffset, Math.floor(bytes.length / 4));
}

function orElements(
  target: Int32Array | Uint8Array,
  source: typeof target,
  from: number,
  to: number,
): void {
  for (let i = from; i < to; i++) target[i] |= source[i];
}

/** Sets in `target` every bit that is set in `source`, which may be shorter. */
export function orInto(target: Uint8Array, source: Uint8Array): void {
  const words = Math.min(wordsOf(target).length, wordsOf(source).length);
  orElements(wordsOf(target), wordsOf(source), 0, words);
  if (words * 4 < source.length) orElements(target, source, words * 4, source.length);
}

export function withoutTrailingZeros(bytes: Uint8Array): Uint8Array {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return bytes.subarray(0, end);
}

function ones(word: number): number {
  word -= (word >>> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function countOnes(bytes: Uint8Array): number {
  const words = wordsOf(bytes);
  let total = 0;
  for (let i = 0; i < words.length; i++) total += ones(words[i]);
  for (let i = words.length * 4; i < bytes.length; i++) total += ones(bytes[i]);
  return total;
}

/** A key that is not there passes a block with the product of its eight words' fills. */
function blockedRate(bits: Uint8Array): number {
  const view = new DataView(bits.buffer, bits.byteOffset, bits.length);
  let total = 0;
  for (let block = 0; block < bits.length; block += 32) {
    let product = 1;
    for (let at = block; at < block + 32; at += 4) product *= ones(view.getInt32(at, true));
    total += product;
  }
  return total / 32 ** 8 / (bits.length / 32);
}

/** What a filter's bits tell about it. */
export interface FilterStats {
  /** The share of bits that are set. */
  fill: number;
  /** The number of distinct keys that would set so many; Infinity when all bits are set. */
  estimatedKeys: number;
  /** The chance, as the bits now stand, that a key never added passes. */
  fpr: number;
}

export function statsOf({ scheme, m, k }: FilterSpec, bits: Uint8Array): FilterStats {
  const fill = countOnes(bits) / m;
  const estimatedKeys = fill === 0 ? 0 : Math.round((-m / k) * Math.log1p(-fill));
  return { fill, estimatedKeys, fpr: scheme === 'blocked' ? blockedRate(bits) : fill ** k };
}

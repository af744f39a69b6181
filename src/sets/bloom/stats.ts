import { dataView } from '../../base/bytes';
import { wordsOf } from '../formats/bits';
import type { FilterSpec } from '../formats/format';
import { Batch } from '../keys/batch';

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
  const view = dataView(bits);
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

/** A filter of up to MEASURED_BITS is probed with NON_MEMBERS keys. With ENOUGH_HITS, that gives its rate. */
const [MEASURED_BITS, NON_MEMBERS, ENOUGH_HITS] = [2048, 2 ** 18, 20];
let trial: { batch: Batch; bits: Uint8Array } | undefined;

/** @internal Adds a key that no table holds: its name between two DEL characters. */
export function pushNonMember(batch: Batch, name: number | string): void {
  batch.pushPlain(`\x7f${name}\x7f`, 0);
}

function nonMembersPassed(spec: FilterSpec, bits: Uint8Array): number {
  if (!trial) {
    const rows = NON_MEMBERS;
    const batch = new Batch({ filterBytes: MEASURED_BITS, rows, keyBytes: 16 * rows });
    for (let i = 0; i < NON_MEMBERS; i++) pushNonMember(batch, i);
    trial = { batch, bits: batch.kernel.bytes(MEASURED_BITS / 8) };
  }
  trial.bits.set(bits);
  return trial.batch.probe({ spec, bits: trial.bits }, trial.batch.all()).length;
}

/**
 * Spark and Guava step from a key's first bit by a stride. One stride in m stands still, a few more
 * visit only two or four bits, and some retrace a member's steps, whatever k is. So a small filter
 * errs far more often than its fill suggests. The smallest are measured, and the rest estimated.
 */
function stridingRate(spec: FilterSpec, bits: Uint8Array, fill: number): number {
  const { scheme, m, k } = spec;
  const retracing = (-2 * Math.log1p(-fill) * (1 + fill)) / (k * (1 - fill));
  // A sum that overflows jumps out of step, the less often the nearer m is to a power of two.
  const inStep = scheme === 'spark-v2' ? 1 : Math.min(1, 4 / k + ((m & -m) >>> 0) / m);
  const excess = ((fill + fill ** 2 + retracing) / m) * inStep;
  if (k < 3 || !(excess > fill ** k / 10) || fill > 0.9) return fill ** k;
  const hits = m <= MEASURED_BITS ? nonMembersPassed(spec, bits) : 0;
  return hits >= ENOUGH_HITS ? hits / NON_MEMBERS : fill ** k + excess;
}

export function statsOf(spec: FilterSpec, bits: Uint8Array): FilterStats {
  const { scheme, m, k } = spec;
  const fill = countOnes(bits) / m;
  const estimatedKeys = fill === 0 ? 0 : Math.round((-m / k) * Math.log1p(-fill));
  if (scheme === 'blocked') return { fill, estimatedKeys, fpr: blockedRate(bits) };
  const strides = /^(?:spark|guava)/.test(scheme);
  return { fill, estimatedKeys, fpr: strides ? stridingRate(spec, bits, fill) : fill ** k };
}

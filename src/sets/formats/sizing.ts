import { UsageError } from '../../base/errors';
import { MIN_FPP } from '../../base/limits';
import { roundUp } from '../../base/units';

/** A filter's size in bits, and the number of bits that each key sets. */
export interface Size {
  m: number;
  k: number;
}

export function checkFpp(p: number): number {
  if (!(p > 0 && p < 1))
    throw new UsageError(`the false-positive rate p must lie between 0 and 1, not ${p}`);
  if (p < MIN_FPP) throw new UsageError(`p is ${p}, and the smallest supported is ${MIN_FPP}`);
  return p;
}

function checkCount(n: number): void {
  if (!(n >= 0 && n < Infinity)) throw new UsageError(`the number of keys cannot be ${String(n)}`);
}

/** The textbook size, -n ln p / (ln 2)^2, unrounded. */
export function idealBits(n: number, p: number): number {
  return (-n * Math.log(p)) / (Math.LN2 * Math.LN2);
}

/**
 * The smallest classic filter, in whole 64-bit words, that holds `n` keys at a rate of at most `p`.
 * It solves p = (1 - e^(-k (n + 1/2) / (m - 1)))^k for m. That bound holds at every n, where the
 * textbook formula is too hopeful for small ones.
 */
export function classicSize(n: number, p: number): Size {
  checkCount(n);
  const k = Math.max(1, Math.round(-Math.log2(checkFpp(p))));
  return { m: roundUp(1 - (k * (n + 0.5)) / Math.log1p(-(p ** (1 / k))), 64), k };
}

/** The rate to expect of a classic filter with `n` keys in it. */
export function classicFpr({ m, k }: Size, n: number): number {
  return (-Math.expm1((-k * n) / m)) ** k;
}

/** The rate to expect of a split-block filter: the keys in a block follow Poisson's law. */
export function blockedFpr({ m }: Size, n: number): number {
  const load = (n * 256) / m;
  if (load > 600) return 1;
  let rate = 0;
  for (let keys = 0, share = Math.exp(-load); keys < load * 2 + 60; share *= load / ++keys) {
    rate += share * (1 - (31 / 32) ** keys) ** 8;
  }
  // Two keys of one block whose 32-bit hashes are equal set the very same bits.
  return Math.min(1, rate + load / 2 ** 32);
}

/** The smallest split-block filter that holds `n` keys at a rate of at most `p`. */
export function blockedSize(n: number, p: number): Size {
  checkCount(n);
  checkFpp(p);
  const meets = (blocks: number): boolean => blockedFpr({ m: blocks * 256, k: 8 }, n) <= p;
  let [tooFew, enough] = [0, 2 ** 44];
  while (enough - tooFew > 1) {
    const middle = Math.floor((tooFew + enough) / 2);
    if (meets(middle)) enough = middle;
    else tooFew = middle;
  }
  return { m: enough * 256, k: 8 };
}

export const DEFAULT_FPP = 0.0001;

/**
 * com.google.common.hash.BloomFilter, big-endian:
 *
 *   byte strategy (0 or 1), byte k, int32 words, int64 each word
 *
 * The funnel is not stored. Key types match `stringFunnel(UTF_8)`, `integerFunnel` and `longFunnel`.
 */
import { concat } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { swapWords } from '../../base/native';
import { roundUp } from '../../base/units';
import { expectHeader, expectLength, int32s, type Format } from './format';
import { checkFpp, idealBits } from './sizing';

const STRATEGIES = ['guava-32', 'guava-64'] as const;

export const guava: Format = {
  design(n, p) {
    const k = Math.max(1, Math.round(-Math.log2(checkFpp(p))));
    return { scheme: 'guava-64', m: roundUp(Math.trunc(idealBits(n, p)), 64), k, seeds: [] };
  },
  integers: { int: 4 },
  file: {
    extension: 'guava',
    encode({ scheme, m, k, bits }) {
      const strategy = STRATEGIES.findIndex((name) => name === scheme);
      return concat([Uint8Array.of(strategy, k), int32s(m / 64), swapWords(bits)]);
    },
    resembles: ([strategy, k, high]) =>
      strategy < STRATEGIES.length && k > 0 && k <= 64 && high < 16,
    decode(bytes) {
      const words = expectHeader(bytes, 6).getInt32(2);
      const [strategy, k] = bytes;
      ensure(strategy < STRATEGIES.length, `its strategy is ${strategy}, not 0 or 1`);
      expectLength(bytes, 6 + words * 8);
      const bits = swapWords(bytes.subarray(6));
      return { scheme: STRATEGIES[strategy], m: words * 64, k, seeds: [], bits };
    },
  },
};

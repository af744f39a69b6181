/**
 * One JSON object, with Hadoop's MurmurHash of the lower-cased key under each seed:
 *
 *   {"rating": 7, "hash_function": "mmh2", "filter_lenght": m, "hash_seeds": [...], "bitvector": "..."}
 *
 * `filter_lenght` is spelt so. The bit vector is base64, without its trailing zero bytes.
 */
import { expect } from '../../../base/errors';
import type { Format } from '../format';
import { checkFpp, idealBits } from '../sizing';

const MAX_BITS = 2 ** 31 - 1;

function parse(bytes: Buffer): Record<string, unknown> {
  expect(/^\s*\{/.test(bytes.toString('utf8', 0, 64)), 'it is not a JSON object');
  try {
    return JSON.parse(bytes.toString().trim()) as Record<string, unknown>;
  } catch {
    expect(false, 'its JSON is damaged or cut short');
  }
}

export const mmh2: Format = {
  maxBits: MAX_BITS,
  design(n, p) {
    const k = Math.ceil(-Math.log2(checkFpp(p)));
    const seeds = Array.from({ length: k }, (_, i) => Math.imul(i + 1, 0x9e3779b1));
    return { scheme: 'mmh2', m: Math.ceil(idealBits(n, p)), k, seeds };
  },
  lowerCase: true,
  file: {
    extension: 'json',
    encode({ m, seeds, bits, className = 'all' }) {
      const used = bits.findLastIndex((byte) => byte !== 0) + 1;
      const filter = {
        rating: String(parseInt(className)) === className ? parseInt(className) : className,
        hash_function: 'mmh2',
        filter_lenght: m,
        hash_seeds: seeds,
        bitvector: Buffer.from(bits.subarray(0, used)).toString('base64'),
      };
      return Buffer.from(JSON.stringify(filter) + '\n');
    },
    decode(bytes) {
      const { rating, hash_function, filter_lenght: m, hash_seeds, bitvector } = parse(bytes);
      expect(hash_function === 'mmh2', 'its hash_function is not "mmh2"');
      expect(typeof m === 'number' && m > 0 && m <= MAX_BITS, 'its filter_lenght is not a size');
      expect(Array.isArray(hash_seeds), 'it has no hash_seeds');
      expect(typeof bitvector === 'string', 'it has no bitvector');
      const used = Buffer.from(bitvector, 'base64');
      expect(used.toString('base64') === bitvector, 'its bitvector is not base64');
      expect(used.length <= Math.ceil(m / 8), `its bitvector is longer than ${m} bits`);
      const bits = Buffer.concat([used], Math.ceil(m / 8));
      const named = typeof rating === 'number' || typeof rating === 'string';
      const className = named ? String(rating) : undefined;
      const seeds = hash_seeds as number[];
      return { scheme: 'mmh2', m, k: seeds.length, seeds, bits, className };
    },
  },
};

/**
 * One JSON object, with Hadoop's MurmurHash of the lower-cased key under each seed:
 *
 *   {"rating": 7, "hash_function": "mmh2", "filter_lenght": m, "hash_seeds": [...], "bitvector": "..."}
 *
 * `filter_lenght` is spelt so. The bit vector is base64, without its trailing zero bytes.
 */
import { ensure } from '../../base/errors';
import { parseObject } from '../../base/json';
import { decodeBase64, encodeBase64, fromUtf8, toUtf8 } from '../../base/native';
import { withoutTrailingZeros } from './bits';
import type { Format } from './format';
import { checkFpp, idealBits } from './sizing';

const MAX_BITS = 2 ** 31 - 1;

function toBase64(bytes: Uint8Array): string {
  const letters = new Uint8Array(4 * Math.ceil(bytes.length / 3));
  encodeBase64(bytes, letters);
  return fromUtf8(letters);
}

function parse(bytes: Uint8Array): Record<string, unknown> {
  ensure(/^\s*\{/.test(fromUtf8(bytes.subarray(0, 64))), 'it is not a JSON object');
  const object = parseObject<Record<string, unknown>>(fromUtf8(bytes).trim());
  ensure(object !== undefined, 'its JSON is damaged or cut short');
  return object;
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
      const filter = {
        rating: String(parseInt(className)) === className ? parseInt(className) : className,
        hash_function: 'mmh2',
        filter_lenght: m,
        hash_seeds: seeds,
        bitvector: toBase64(withoutTrailingZeros(bits)),
      };
      return toUtf8(JSON.stringify(filter) + '\n');
    },
    resembles: (bytes) =>
      /^\s*\{[^]*"(?:hash_function|filter_lenght|hash_seeds)"/.test(
        fromUtf8(bytes.subarray(0, 4096)),
      ),
    decode(bytes) {
      const { rating, hash_function, filter_lenght: m, hash_seeds, bitvector } = parse(bytes);
      ensure(hash_function === 'mmh2', 'its hash_function is not "mmh2"');
      ensure(typeof m === 'number' && m > 0 && m <= MAX_BITS, 'its filter_lenght is not a size');
      ensure(Array.isArray(hash_seeds), 'it has no hash_seeds');
      ensure(typeof bitvector === 'string', 'it has no bitvector');
      const buffer = new Uint8Array(bitvector.length);
      const used = buffer.subarray(0, decodeBase64(toUtf8(bitvector), buffer));
      ensure(toBase64(used) === bitvector, 'its bitvector is not base64');
      ensure(used.length <= Math.ceil(m / 8), `its bitvector is longer than ${m} bits`);
      const bits = new Uint8Array(Math.ceil(m / 8));
      bits.set(used);
      const named = typeof rating === 'number' || typeof rating === 'string';
      const className = named ? String(rating) : undefined;
      const seeds = hash_seeds as number[];
      return { scheme: 'mmh2', m, k: seeds.length, seeds, bits, className };
    },
  },
};

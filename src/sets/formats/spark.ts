/**
 * org.apache.spark.util.sketch.BloomFilter, all big-endian:
 *
 *   version 1:  int32 1, int32 k,             int32 words, int64 each word
 *   version 2:  int32 2, int32 k, int32 seed, int32 words, int64 each word
 *
 * Spark writes version 2 from 4.1 on, and earlier releases cannot read it.
 */
import { concat } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { swapWords } from '../../base/native';
import { roundUp } from '../../base/units';
import { expectHeader, expectLength, int32s, opensWith, type Format } from './format';
import { checkFpp, idealBits } from './sizing';

function sparkFormat(version: 1 | 2): Format {
  const scheme = version === 1 ? 'spark-v1' : 'spark-v2';
  return {
    // Version 1 computes positions in 31 bits, so a larger filter would leave the rest unused.
    maxBits: version === 1 ? 2 ** 31 : undefined,
    design(n, p) {
      const bits = Math.trunc(idealBits(n, checkFpp(p)));
      const k = Math.max(1, Math.round((bits / n) * Math.LN2));
      return { scheme, m: roundUp(bits, 64), k, seeds: [0] };
    },
    integers: { int: 8 },
    file: {
      extension: 'spark',
      encode: ({ m, k, seeds, bits }) =>
        concat([int32s(version, k, ...(version === 1 ? [] : seeds), m / 64), swapWords(bits)]),
      resembles: (bytes) => opensWith(bytes, version),
      decode(bytes) {
        const header = expectHeader(bytes, version === 1 ? 12 : 16);
        const found = header.getInt32(0);
        ensure(found === version, `its version is ${found}, not ${version}`);
        const words = header.getInt32(header.byteLength - 4);
        expectLength(bytes, header.byteLength + words * 8);
        const seeds = [version === 1 ? 0 : header.getInt32(8)];
        const bits = swapWords(bytes.subarray(header.byteLength));
        return { scheme, m: words * 64, k: header.getInt32(4), seeds, bits };
      },
    },
  };
}

export const spark = sparkFormat(2);
export const sparkV1 = sparkFormat(1);

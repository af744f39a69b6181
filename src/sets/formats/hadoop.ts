/**
 * org.apache.hadoop.util.bloom.BloomFilter, big-endian:
 *
 *   int32 -1, int32 k, byte hash (0 Jenkins, 1 Murmur), int32 m, then ceil(m / 8) bytes
 *
 * An older layout, always Jenkins, is int32 k, int32 m and the bytes. It has no signature, so it is
 * read only if the user names the format. An integer key is hashed big-endian, as `IntWritable` and
 * `LongWritable` write it.
 */
import { concat } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { expectHeader, expectLength, int32s, opensWith, type Format } from './format';
import { classicSize } from './sizing';

const HASHES = ['hadoop-jenkins', 'hadoop-murmur'] as const;

export const hadoop: Format = {
  maxBits: 2 ** 31 - 1,
  design: (n, p) => ({ scheme: 'hadoop-murmur', ...classicSize(n, p), seeds: [] }),
  integers: { int: 4, bigEndian: true },
  file: {
    extension: 'hadoop',
    encode({ scheme, m, k, bits }) {
      const hash = HASHES.findIndex((name) => name === scheme);
      return concat([int32s(-1, k), Uint8Array.of(hash), int32s(m), bits]);
    },
    resembles: (bytes) => opensWith(bytes, -1),
    decode(bytes, isNamed) {
      const versioned = expectHeader(bytes, 8).getInt32(0) === -1;
      ensure(versioned || isNamed, 'it does not open with -1');
      const header = expectHeader(bytes, versioned ? 13 : 8);
      const hash = versioned ? bytes[8] : 0;
      ensure(hash < HASHES.length, `its hash type is ${hash}, not 0 or 1`);
      const m = header.getInt32(header.byteLength - 4);
      expectLength(bytes, header.byteLength + Math.ceil(m / 8));
      const k = header.getInt32(versioned ? 4 : 0);
      return { scheme: HASHES[hash], m, k, seeds: [], bits: bytes.subarray(header.byteLength) };
    },
  },
};

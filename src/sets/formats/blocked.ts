/**
 * Parquet's split-block filter, as it stands inside a Parquet file:
 *
 *   a Thrift header: 0x15, the bitset's length as a zigzag varint, then three empty unions that
 *   mean split-block, XXH64 and uncompressed; then the bitset, in blocks of 32 bytes.
 *
 * Java's `BlockSplitBloomFilter.writeTo` leaves the header out, and nothing marks such a file.
 */
import { concat, fromHex, toHex } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { expectLength, type Format } from './format';
import { blockedSize } from './sizing';

const LENGTH_FIELD = 0x15;
const HEADER_END = fromHex('1c1c0000'.repeat(3) + '00');

function header(length: number): Uint8Array {
  const bytes = [LENGTH_FIELD];
  for (let rest = length * 2; rest > 0; rest = Math.floor(rest / 128)) {
    bytes.push(rest < 128 ? rest : (rest % 128) + 128);
  }
  return concat([Uint8Array.from(bytes), HEADER_END]);
}

/** Where the length ends in the header, if there is one. */
function lengthEnd(bytes: Uint8Array): number | undefined {
  const isEnd = (at: number): boolean =>
    toHex(bytes.subarray(at, at + HEADER_END.length)) === toHex(HEADER_END);
  return bytes[0] === LENGTH_FIELD ? [2, 3, 4, 5, 6].find(isEnd) : undefined;
}

function afterHeader(bytes: Uint8Array): Uint8Array | undefined {
  const end = lengthEnd(bytes);
  if (end === undefined) return undefined;
  const zigzag = bytes.subarray(1, end).reduceRight((value, byte) => value * 128 + (byte & 127), 0);
  expectLength(bytes, end + HEADER_END.length + zigzag / 2);
  return bytes.subarray(end + HEADER_END.length);
}

export const blocked: Format = {
  maxBits: 2 ** 34 - 256,
  design: (n, p) => ({ scheme: 'blocked', ...blockedSize(n, p), seeds: [] }),
  integers: { int: 4 },
  file: {
    extension: 'sbbf',
    encode: ({ bits }) => concat([header(bits.length), bits]),
    resembles: (bytes) => lengthEnd(bytes) !== undefined,
    decode(bytes, isNamed) {
      const bits = afterHeader(bytes) ?? (isNamed ? bytes : undefined);
      ensure(bits !== undefined, 'it has no Parquet filter header');
      ensure(bits.length % 32 === 0, `its ${bits.length} bytes are not whole blocks of 32`);
      return { scheme: 'blocked', m: bits.length * 8, k: 8, seeds: [], bits };
    },
  },
};

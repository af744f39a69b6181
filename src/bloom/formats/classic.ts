/**
 * The default format: m bits, read as little-endian 32-bit words.
 *
 *   first, second = MurmurHash3 x86_32 of the key's UTF-8 bytes, under the two seeds
 *   probe i:  x = mix(first + i * (second | 1))
 *             word floor(x * words / 2^32), bit (x + (second >>> 27)) mod 32
 *
 * Plain double hashing would take the sum modulo m, and a small filter would then have only m^2
 * patterns of probes, far too few for a low rate. Mixing each sum first keeps all 63 bits in play.
 * src/kernel/classic.ts does the same in bulk.
 */
import { murmur3 } from 'murmurhash-js';
import type { Design, Format } from '../format';
import { classicSize } from '../sizing';

/** Each level of an exact cascade hashes afresh. */
export function classicDesign(n: number, p: number, level = 0): Design {
  const seeds = [0x9747b28c + level, 0x2c1b3c6d + level];
  return { scheme: 'classic', ...classicSize(n, p), seeds };
}

export const classic: Format = { design: classicDesign, integers: { int: 4 } };

/**
 * Tests the key's bits, or sets them. `bytes` holds one character for each byte of the key, because
 * murmurhash-js looks only at the low byte of a character.
 */
export function touchClassic(
  design: Design,
  bits: Uint8Array,
  bytes: string,
  set: boolean,
): boolean {
  const second = murmur3(bytes, design.seeds[1]) | 0;
  const words = design.m / 32;
  let sum = murmur3(bytes, design.seeds[0]) | 0;
  for (let left = design.k; left > 0; left--, sum = (sum + (second | 1)) | 0) {
    let x = Math.imul(sum ^ (sum >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    // The product can pass 2^53, so its low half is taken off before it is scaled.
    const word = (((x >>> 0) * words - (Math.imul(x, words) >>> 0)) / 2 ** 32 + 0.5) | 0;
    const bit = (x + (second >>> 27)) & 31;
    const byte = word * 4 + (bit >> 3);
    if (set) bits[byte] |= 1 << (bit & 7);
    else if ((bits[byte] & (1 << (bit & 7))) === 0) return false;
  }
  return true;
}

/**
 * The default format: m bits, read as little-endian 32-bit words.
 *
 *   first, second = MurmurHash3 x86_32 of the key's UTF-8 bytes, under the two seeds
 *   probe i:  x = mix(first + i * (second | 1))
 *             word floor(x * words / 2^32), bit (x + (second >>> 27)) mod 32
 *
 * Plain double hashing would take the sum modulo m, and a small filter would then have only m^2
 * patterns of probes, far too few for a low rate. Mixing each sum first keeps all 63 bits in play.
 * src/wasm/kernel/bloom/classic.ts does the same in bulk.
 */
import { murmur3 } from 'murmurhash-js';
import { fromLatin1 } from '../../base/native';
import type { Design, Format } from './format';
import { classicSize } from './sizing';

/** Each level of an exact cascade hashes afresh. */
export function classicDesign(n: number, p: number, level = 0): Design {
  const seeds = [0x9747b28c + level, 0x2c1b3c6d + level];
  return { scheme: 'classic', ...classicSize(n, p), seeds };
}

export const classic: Format = { design: classicDesign, integers: { int: 4 } };

function touch(
  design: Design,
  bits: Uint8Array,
  first: number,
  second: number,
  set: boolean,
): boolean {
  const words = design.m / 32;
  for (let left = design.k, sum = first; left > 0; left--, sum = (sum + (second | 1)) | 0) {
    let x = Math.imul(sum ^ (sum >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    // The product can pass 2^53, so its low half is taken off before it is scaled.
    const word = (((x >>> 0) * words - (Math.imul(x, words) >>> 0)) * 2 ** -32 + 0.5) | 0;
    const bit = (x + (second >>> 27)) & 31;
    const byte = (word << 2) | (bit >> 3);
    if (set) bits[byte] |= 1 << (bit & 7);
    else if ((bits[byte] & (1 << (bit & 7))) === 0) return false;
  }
  return true;
}

/** Tests the key's bits, or sets them. */
export function touchClassic(
  design: Design,
  bits: Uint8Array,
  key: Uint8Array,
  set: boolean,
): boolean {
  // murmurhash-js takes a string, and looks only at the low byte of each character.
  const bytes = fromLatin1(key);
  const [first, second] = design.seeds.map((seed) => murmur3(bytes, seed) | 0);
  return touch(design, bits, first, second, set);
}

function scramble(block: number): number {
  const product = Math.imul(block, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
}

function absorb(hash: number, scrambled: number): number {
  const mixed = hash ^ scrambled;
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

function finish(hash: number): number {
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/**
 * `touchClassic` for the usual key, with both hashes taken in one pass over the string. It gives
 * undefined, and changes nothing, for text that is padded or not ASCII.
 */
export function touchClassicAscii(
  design: Design,
  bits: Uint8Array,
  key: string,
  set: boolean,
): boolean | undefined {
  const { length } = key;
  let first = design.seeds[0] | 0;
  let second = design.seeds[1] | 0;
  let block = 0;
  let all = 0;
  for (let i = 0; i < length; i++) {
    const code = key.charCodeAt(i);
    all |= code;
    block |= code << (i << 3);
    if ((i & 3) !== 3) continue;
    first = absorb(first, scramble(block));
    second = absorb(second, scramble(block));
    block = 0;
  }
  if (all > 127 || !(key.charCodeAt(0) > 32 && key.charCodeAt(length - 1) > 32)) return undefined;
  const rest = scramble(block) ^ length;
  return touch(design, bits, finish(first ^ rest), finish(second ^ rest), set);
}

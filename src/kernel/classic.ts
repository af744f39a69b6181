// The bulk twin of src/bloom/formats/classic.ts, which describes the layout.
import { murmur3Pair } from './hashes';
import { at, bits, digests, k, m, put, seeds } from './state';

export function classicDigest(key: usize, length: u32): u64 {
  return murmur3Pair(key, length, at(seeds, 0), at(seeds, 1));
}

function mix(value: u32): u32 {
  value = (value ^ (value >> 16)) * 0x21f0aaad;
  return (value ^ (value >> 15)) * 0x735a2d97;
}

function wordOf(mixed: u32, words: u64): u32 {
  return <u32>((<u64>mixed * words) >> 32);
}

export function classicPosition(digest: usize, i: u32): u64 {
  const second = load<u32>(digest, 4);
  const mixed = mix(load<u32>(digest) + i * (second | 1));
  return <u64>wordOf(mixed, m >> 5) * 32 + ((mixed + (second >> 27)) & 31);
}

export function classicAdd(rows: usize, count: u32): void {
  const words = m >> 5;
  const filter = bits;
  const probes = k;
  for (let i: u32 = 0; i < count; i++) {
    const digest = digests + (at(rows, i) << 3);
    const second = load<u32>(digest, 4);
    for (let left = probes, value = load<u32>(digest); left > 0; left--, value += second | 1) {
      const mixed = mix(value);
      const word = wordOf(mixed, words);
      put(filter, word, at(filter, word) | (1 << (mixed + (second >> 27))));
    }
  }
}

/**
 * Runs one probe for all rows, then the next for those left. No branch depends on a filter's bit,
 * so the processor keeps many cache misses in flight.
 */
export function classicProbe(rows: usize, count: u32, passed: usize): u32 {
  const words = m >> 5;
  const filter = bits;
  const hashes = digests;
  for (let probe: u32 = 0; probe < k && count > 0; probe++) {
    let kept: u32 = 0;
    for (let i: u32 = 0; i < count; i++) {
      const row = at(rows, i);
      const digest = hashes + (row << 3);
      const second = load<u32>(digest, 4);
      const mixed = mix(load<u32>(digest) + probe * (second | 1));
      put(passed, kept, row);
      kept += (at(filter, wordOf(mixed, words)) >> (mixed + (second >> 27))) & 1;
    }
    rows = passed;
    count = kept;
  }
  return count;
}

// Work on lists of rows: arrays of u32 row numbers. A list may be narrowed in place.
import { Scheme } from '../../constants';
import { murmur3Pair, murmur3Wide, xxh64 } from '../hashes';
import { at, bits, digests, k, keyLengths, keyStarts, put, scheme, stride } from '../state';
import { blockedAdd, blockedProbe } from './blocked';
import { classicAdd, classicProbe } from './classic';
import { digestKey, position } from './schemes';

export function digest(rows: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const row = at(rows, i);
    inline.always(digestKey(at(keyStarts, row), at(keyLengths, row), digests + row * stride));
  }
}

export function add(rows: usize, count: u32): void {
  if (scheme == Scheme.Classic) return classicAdd(rows, count);
  if (scheme == Scheme.Blocked) return blockedAdd(rows, count);
  for (let i: u32 = 0; i < count; i++) {
    for (let probe: u32 = 0; probe < k; probe++) {
      const bit = position(digests + at(rows, i) * stride, probe);
      const byte = bits + <usize>(bit >> 3);
      store<u8>(byte, load<u8>(byte) | (1 << u8(bit & 7)));
    }
  }
}

function holds(digest: usize): bool {
  for (let probe: u32 = 0; probe < k; probe++) {
    const bit = position(digest, probe);
    if (((load<u8>(bits + <usize>(bit >> 3)) >> u8(bit & 7)) & 1) == 0) return false;
  }
  return true;
}

export function probe(rows: usize, count: u32, passed: usize): u32 {
  if (scheme == Scheme.Classic) return classicProbe(rows, count, passed);
  if (scheme == Scheme.Blocked) return blockedProbe(rows, count, passed);
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const row = at(rows, i);
    if (holds(digests + row * stride)) put(passed, kept++, row);
  }
  return kept;
}

export function positions(row: u32, out: usize): void {
  for (let probe: u32 = 0; probe < k; probe++) {
    store<f64>(out + (probe << 3), <f64>position(digests + row * stride, probe));
  }
}

export function sample(rows: usize, count: u32, share: f64, seed: u32, passed: usize): u32 {
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const row = at(rows, i);
    // Offset from the filters' own seeds, so that being sampled says nothing about a probe.
    const hash = <u32>murmur3Pair(at(keyStarts, row), at(keyLengths, row), seed ^ 0x5a3b1e57, 0);
    if (<f64>hash < share * 4294967296) put(passed, kept++, row);
  }
  return kept;
}

/** Writes each row's MurmurHash3 x64_128. */
export function murmurKeys(count: u32, to: usize): void {
  for (let row: u32 = 0; row < count; row++)
    inline.always(murmur3Wide(at(keyStarts, row), at(keyLengths, row), to + (row << 4)));
}

export function xxhKeys(count: u32, to: usize): void {
  for (let row: u32 = 0; row < count; row++)
    store<u64>(to + (row << 3), inline.always(xxh64(at(keyStarts, row), at(keyLengths, row))));
}

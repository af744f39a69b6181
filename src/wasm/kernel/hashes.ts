// Hash functions over bytes. Each may read, and ignore, up to 16 bytes past its key.

/** The first `count` bytes at `from`, 0 to 7 of them, as a little-endian number. */
export function loadShort(from: usize, count: u32): u64 {
  return load<u64>(from) & (((<u64>1) << (<u64>count * 8)) - 1);
}

function scramble(block: u32): u32 {
  return rotl<u32>(block * 0xcc9e2d51, 15) * 0x1b873593;
}

function absorb(hash: u32, scrambled: u32): u32 {
  return rotl<u32>(hash ^ scrambled, 13) * 5 + 0xe6546b64;
}

function finish32(hash: u32): u32 {
  hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
  hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
  return hash ^ (hash >> 16);
}

/** MurmurHash3 x86_32 under two seeds in one pass; the first result is the low half. */
export function murmur3Pair(key: usize, length: u32, first: u32, second: u32): u64 {
  const tail = key + (length & ~3);
  for (let from = key; from < tail; from += 4) {
    const block = scramble(load<u32>(from));
    first = absorb(first, block);
    second = absorb(second, block);
  }
  const rest = scramble(<u32>loadShort(tail, length & 3)) ^ length;
  return (<u64>finish32(first ^ rest)) | ((<u64>finish32(second ^ rest)) << 32);
}

/** Spark's Murmur3, which gives each leftover byte, sign-extended, a whole round. */
export function sparkMurmur3(key: usize, length: u32, hash: u32): u32 {
  let from = key;
  for (; from < key + (length & ~3); from += 4) hash = absorb(hash, scramble(load<u32>(from)));
  for (; from < key + length; from++) hash = absorb(hash, scramble(<i32>load<i8>(from)));
  return finish32(hash ^ length);
}

const MURMUR2: u32 = 0x5bd1e995;

/** Hadoop's MurmurHash2, which takes its leftover bytes sign-extended and last byte lowest. */
export function hadoopMurmur2(key: usize, length: u32, seed: u32): u32 {
  let hash = seed ^ length;
  for (let from = key; from < key + (length & ~3); from += 4) {
    const block = load<u32>(from) * MURMUR2;
    hash = (hash * MURMUR2) ^ ((block ^ (block >> 24)) * MURMUR2);
  }
  const left = length & 3;
  for (let i: u32 = 0; i < left; i++) hash ^= (<i32>load<i8>(key + length - 1 - i)) << (i * 8);
  if (left != 0) hash *= MURMUR2;
  hash = (hash ^ (hash >> 13)) * MURMUR2;
  return hash ^ (hash >> 15);
}

/** Up to four bytes of a key that has `left` more, padded with zeros. */
function word(from: usize, left: i32): u32 {
  return <u32>loadShort(from, max(0, min(4, left)));
}

/** Bob Jenkins's lookup3, the other hash of Hadoop's filters. */
export function jenkins(key: usize, length: u32, seed: u32): u32 {
  let a: u32 = 0xdeadbeef + length + seed;
  let b = a;
  let c = a;
  if (length == 0) return c;
  for (let left = <i32>length; ; left -= 12, key += 12) {
    a += word(key, left);
    b += word(key + 4, left - 4);
    c += word(key + 8, left - 8);
    if (left <= 12) break;
    a = (a - c) ^ rotl<u32>(c, 4);
    c += b;
    b = (b - a) ^ rotl<u32>(a, 6);
    a += c;
    c = (c - b) ^ rotl<u32>(b, 8);
    b += a;
    a = (a - c) ^ rotl<u32>(c, 16);
    c += b;
    b = (b - a) ^ rotl<u32>(a, 19);
    a += c;
    c = (c - b) ^ rotl<u32>(b, 4);
    b += a;
  }
  c = (c ^ b) - rotl<u32>(b, 14);
  a = (a ^ c) - rotl<u32>(c, 11);
  b = (b ^ a) - rotl<u32>(a, 25);
  c = (c ^ b) - rotl<u32>(b, 16);
  a = (a ^ c) - rotl<u32>(c, 4);
  b = (b ^ a) - rotl<u32>(a, 14);
  return (c ^ b) - rotl<u32>(b, 24);
}

const C1: u64 = 0x87c37b91114253d5;
const C2: u64 = 0x4cf5ad432745937f;

export function finish64(hash: u64): u64 {
  hash = (hash ^ (hash >> 33)) * 0xff51afd7ed558ccd;
  hash = (hash ^ (hash >> 33)) * 0xc4ceb9fe1a85ec53;
  return hash ^ (hash >> 33);
}

/** MurmurHash3 x64_128 with seed 0; writes 16 bytes to `out`. */
export function murmur3Wide(key: usize, length: u32, out: usize): void {
  let low: u64 = 0;
  let high: u64 = 0;
  const tail = key + (length & ~15);
  for (let from = key; from < tail; from += 16) {
    low ^= rotl<u64>(load<u64>(from) * C1, 31) * C2;
    low = (rotl<u64>(low, 27) + high) * 5 + 0x52dce729;
    high ^= rotl<u64>(load<u64>(from, 8) * C2, 33) * C1;
    high = (rotl<u64>(high, 31) + low) * 5 + 0x38495ab5;
  }
  const left = length & 15;
  low ^= rotl<u64>((left < 8 ? loadShort(tail, left) : load<u64>(tail)) * C1, 31) * C2;
  if (left > 8) high ^= rotl<u64>(loadShort(tail + 8, left - 8) * C2, 33) * C1;
  low ^= length;
  high ^= length;
  low += high;
  high = finish64(high + low);
  low = finish64(low) + high;
  store<u64>(out, low);
  store<u64>(out, high + low, 8);
}

export const P1: u64 = 0x9e3779b185ebca87;
export const P2: u64 = 0xc2b2ae3d27d4eb4f;
const P3: u64 = 0x165667b19e3779f9;
const P4: u64 = 0x85ebca77c2b2ae63;
export const P5: u64 = 0x27d4eb2f165667c5;

export function round(lane: u64, input: u64): u64 {
  return rotl<u64>(lane + input * P2, 31) * P1;
}

function fold(hash: u64, lane: u64): u64 {
  return (hash ^ round(0, lane)) * P1 + P4;
}

export function mergeLanes(a: u64, b: u64, c: u64, d: u64): u64 {
  const hash = rotl<u64>(a, 1) + rotl<u64>(b, 7) + rotl<u64>(c, 12) + rotl<u64>(d, 18);
  return fold(fold(fold(fold(hash, a), b), c), d);
}

function stripes(from: usize, end: usize): u64 {
  let a = P1 + P2;
  let b = P2;
  let c: u64 = 0;
  let d: u64 = 0 - P1;
  for (; from < end; from += 32) {
    a = round(a, load<u64>(from));
    b = round(b, load<u64>(from, 8));
    c = round(c, load<u64>(from, 16));
    d = round(d, load<u64>(from, 24));
  }
  return mergeLanes(a, b, c, d);
}

/** XXH64 with seed 0. */
export function xxh64(key: usize, length: u32): u64 {
  const from = key + (length & ~31);
  const hash = (length < 32 ? P5 : stripes(key, from)) + length;
  return inline.always(finishXxh64(hash, from, key + length));
}

/** Takes in the bytes after the last stripe. */
export function finishXxh64(hash: u64, from: usize, end: usize): u64 {
  for (; from + 8 <= end; from += 8) {
    hash = rotl<u64>(hash ^ round(0, load<u64>(from)), 27) * P1 + P4;
  }
  if (from + 4 <= end) {
    hash = rotl<u64>(hash ^ (<u64>load<u32>(from) * P1), 23) * P2 + P3;
    from += 4;
  }
  for (; from < end; from++) hash = rotl<u64>(hash ^ (<u64>load<u8>(from) * P5), 11) * P1;
  hash = (hash ^ (hash >> 33)) * P2;
  hash = (hash ^ (hash >> 29)) * P3;
  return hash ^ (hash >> 32);
}

// How each format turns a key into a digest, and a digest into bit positions.
import { Scheme } from '../../constants';
import { hadoopMurmur2, jenkins, murmur3Pair, murmur3Wide, sparkMurmur3, xxh64 } from '../hashes';
import { at, k, m, put, scheme, seeds } from '../state';
import { blockedPosition } from './blocked';
import { classicPosition } from './classic';

export function digestKey(key: usize, length: u32, out: usize): void {
  switch (scheme) {
    case Scheme.Classic:
      return store<u64>(out, inline.always(murmur3Pair(key, length, at(seeds, 0), at(seeds, 1))));
    case Scheme.Blocked:
      return store<u64>(out, inline.always(xxh64(key, length)));
    case Scheme.SparkV1:
    case Scheme.SparkV2:
      put(out, 0, sparkMurmur3(key, length, at(seeds, 0)));
      return put(out, 1, sparkMurmur3(key, length, at(out, 0)));
    case Scheme.Guava32:
    case Scheme.Guava64:
      return murmur3Wide(key, length, out);
  }
  // The others hash once a probe, seeded by a list or by the hash before.
  for (let i: u32 = 0, hash: u32 = 0; i < k; i++) {
    if (scheme == Scheme.HadoopJenkins) hash = jenkins(key, length, hash);
    else hash = hadoopMurmur2(key, length, scheme == Scheme.Mmh2 ? at(seeds, i) : hash);
    put(out, i, hash);
  }
}

/** The bit that probe `i` of a digest looks at. */
export function position(digest: usize, i: u32): u64 {
  switch (scheme) {
    case Scheme.Classic:
      return classicPosition(digest, i);
    case Scheme.Blocked:
      return blockedPosition(digest, i);
    case Scheme.SparkV1:
    case Scheme.Guava32: {
      const sum = load<i32>(digest) + <i32>(i + 1) * load<i32>(digest, 4);
      return <u64>(sum < 0 ? ~sum : sum) % m;
    }
    case Scheme.SparkV2: {
      const sum = <i64>load<i32>(digest) * 0x7fffffff + <i64>(i + 1) * load<i32>(digest, 4);
      return <u64>(sum < 0 ? ~sum : sum) % m;
    }
    case Scheme.Guava64:
      return ((load<u64>(digest) + <u64>i * load<u64>(digest, 8)) & 0x7fffffffffffffff) % m;
  }
  const remainder = <i32>at(digest, i) % <i32>m;
  if (remainder >= 0) return remainder;
  return scheme == Scheme.Mmh2 ? remainder + <i32>m : -remainder;
}

// XXH64 of bytes that come in pieces, for a frame's checksum. `lanes` holds four u64.
import { finishXxh64, mergeLanes, P1, P2, P5, round } from '../../hashes';

export function startChecksum(lanes: usize): void {
  store<u64>(lanes, P1 + P2);
  store<u64>(lanes, P2, 8);
  store<u64>(lanes, 0, 16);
  store<u64>(lanes, -P1, 24);
}

/** Takes in whole stripes of 32 bytes, and returns where they end. */
export function addToChecksum(lanes: usize, from: usize, end: usize): usize {
  while (from + 32 <= end) {
    for (let lane = lanes; lane < lanes + 32; lane += 8, from += 8) {
      store<u64>(lane, round(load<u64>(lane), load<u64>(from)));
    }
  }
  return from;
}

/** The low half of the hash, given the bytes after the last stripe. */
export function finishChecksum(lanes: usize, from: usize, end: usize, total: f64): i32 {
  const first = load<u64>(lanes);
  const merged = mergeLanes(first, load<u64>(lanes, 8), load<u64>(lanes, 16), load<u64>(lanes, 24));
  const hash = total < 32 ? P5 : merged;
  return <i32>finishXxh64(hash + <u64>total, from, end);
}

// XXH64 of bytes that come in pieces, for a frame's checksum. `lanes` holds four u64.
const P1: u64 = 0x9e3779b185ebca87;
const P2: u64 = 0xc2b2ae3d27d4eb4f;
const P3: u64 = 0x165667b19e3779f9;
const P4: u64 = 0x85ebca77c2b2ae63;
const P5: u64 = 0x27d4eb2f165667c5;

function round(lane: u64, word: u64): u64 {
  return rotl(lane + word * P2, 31) * P1;
}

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
  let hash = P5;
  if (total >= 32) {
    hash = rotl(load<u64>(lanes), 1) + rotl(load<u64>(lanes, 8), 7);
    hash += rotl(load<u64>(lanes, 16), 12) + rotl(load<u64>(lanes, 24), 18);
    for (let lane = lanes; lane < lanes + 32; lane += 8) {
      hash = (hash ^ round(0, load<u64>(lane))) * P1 + P4;
    }
  }
  hash += <u64>total;
  for (; from + 8 <= end; from += 8) hash = rotl(hash ^ round(0, load<u64>(from)), 27) * P1 + P4;
  for (; from + 4 <= end; from += 4) hash = rotl(hash ^ (<u64>load<u32>(from) * P1), 23) * P2 + P3;
  for (; from < end; from++) hash = rotl(hash ^ (<u64>load<u8>(from) * P5), 11) * P1;
  hash = (hash ^ (hash >> 33)) * P2;
  hash = (hash ^ (hash >> 29)) * P3;
  return <i32>(hash ^ (hash >> 32));
}

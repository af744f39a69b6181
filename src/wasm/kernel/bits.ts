// Integers of few bits, the lowest bit first.

/** Where the last varint that was read ends. */
export let varintEnd: usize = 0;

export function readVarint(from: usize): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 70; shift += 7) {
    const byte = load<u8>(from++);
    value |= (<u64>(byte & 127)) << shift;
    if (byte < 128) break;
  }
  varintEnd = from;
  return value;
}

/** Returns where it ends. */
export function writeVarint(to: usize, value: u32): usize {
  for (; value > 127; value >>= 7) store<u8>(to++, value | 128);
  store<u8>(to, value);
  return to + 1;
}

/** Up to 32 bits. The position may be negative. */
export function bitsAt(from: usize, position: i32, width: u32): u32 {
  const word = load<u64>(from + <usize>(position >> 3)) >> (<u64>(position & 7));
  return <u32>(word & ~((<u64>-1) << (<u64>width)));
}

export function unpackBits(from: usize, width: u32, to: usize, count: u32): void {
  const mask = ~((<u64>-1) << (<u64>width));
  let position: u64 = 0;
  for (const end = to + (count << 2); to < end; to += 4, position += <u64>width) {
    store<u32>(to, <u32>((load<u64>(from + <usize>(position >> 3)) >> (position & 7)) & mask));
  }
}

/** Packs u32 values, padded with zeros to a multiple of eight, and returns where they end. */
export function packBits(from: usize, count: u32, width: u32, to: usize): usize {
  let held: u64 = 0;
  let bits: u32 = 0;
  for (let i: u32 = 0; i < ((count + 7) & ~7); i++) {
    if (i < count) held |= (<u64>load<u32>(from + (i << 2))) << (<u64>bits);
    bits += width;
    store<u64>(to, held);
    to += bits >> 3;
    held >>= <u64>(bits & ~7);
    bits &= 7;
  }
  return to;
}

// The CRC-64 of ECMA-182, as xz has it, eight bytes at a time.
const POLYNOMIAL: u64 = 0xc96c5795d7870f42;

/** Fills eight tables of 256 u64. Each gives a byte's remainder one byte later than the table before it. */
export function makeCrc64Table(table: usize): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    let remainder: u64 = byte;
    for (let nth: u32 = 0; nth < 8; nth++) {
      for (let bit = 0; bit < 8; bit++)
        remainder = (remainder >> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
      store<u64>(table + (nth << 11) + (byte << 3), remainder);
    }
  }
}

export function crc64(table: usize, from: usize, end: usize, sofar: u64): u64 {
  let crc = ~sofar;
  for (; from + 8 <= end; from += 8) {
    let word = crc ^ load<u64>(from);
    crc = 0;
    for (let nth = 7; nth >= 0; nth--, word >>= 8)
      crc ^= load<u64>(table + (nth << 11) + (((<u32>word) & 255) << 3));
  }
  for (; from < end; from++)
    crc = load<u64>(table + ((((<u32>crc) ^ load<u8>(from)) & 255) << 3)) ^ (crc >> 8);
  return ~crc;
}

// The batch of rows: parallel arrays of u32, indexed by row.
export let keyStarts: usize = 0;
export let keyLengths: usize = 0;
export let classIds: usize = 0;
export let lineStarts: usize = 0;

export function setRows(starts: usize, lengths: usize, classes: usize, lines: usize): void {
  keyStarts = starts;
  keyLengths = lengths;
  classIds = classes;
  lineStarts = lines;
}

// The filter being worked on. A row's digest, `stride` bytes, is all that its probes need.
export let scheme: u32 = 0;
export let bits: usize = 0;
export let m: u64 = 0;
export let k: u32 = 0;
export let seeds: usize = 0;
export let digests: usize = 0;
export let stride: u32 = 0;

export function setFilter(
  filterScheme: u32,
  filterBits: usize,
  bitCount: f64,
  probes: u32,
  filterSeeds: usize,
  rowDigests: usize,
  digestBytes: u32,
): void {
  scheme = filterScheme;
  bits = filterBits;
  m = <u64>bitCount;
  k = probes;
  seeds = filterSeeds;
  digests = rowDigests;
  stride = digestBytes;
}

export function at(array: usize, index: u32): u32 {
  return load<u32>(array + (index << 2));
}

export function put(array: usize, index: u32, value: u32): void {
  store<u32>(array + (index << 2), value);
}

export function setCell(cell: usize, address: usize, length: usize): void {
  store<u64>(cell, (<u64>address) | ((<u64>length) << 32));
}

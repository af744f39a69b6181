/** Returns a seeded source of numbers in [0, 1): a counter passed through Murmur3's finaliser. */
export function seeded(seed: number): () => number {
  const state = Int32Array.of(seed);
  return () => {
    let bits = (state[0] = (state[0] ?? 0) + 0x9e3779b9) | 0;
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** A whole number from `low` to `high`, both included. */
export const between = (random: () => number, low: number, high: number): number =>
  low + Math.floor(random() * (high - low + 1));

/** The whole 32-bit words of `bytes`, or none if it does not start on one. */
export function wordsOf(bytes: Uint8Array): Int32Array {
  if (bytes.byteOffset % 4 !== 0) return new Int32Array(0);
  return new Int32Array(bytes.buffer, bytes.byteOffset, Math.floor(bytes.length / 4));
}

/** Sets in `target` every bit that is set in `source`, which may be shorter. */
export function orInto(target: Uint8Array, source: Uint8Array): void {
  const [to, from] = [wordsOf(target), wordsOf(source)];
  const words = Math.min(to.length, from.length);
  for (let i = 0; i < words; i++) to[i] |= from[i];
  for (let i = 4 * words; i < source.length; i++) target[i] |= source[i];
}

export function withoutTrailingZeros(bytes: Uint8Array): Uint8Array {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return bytes.subarray(0, end);
}

/** The whole 32-bit words of `bytes`, or none if it does not start on one. */
export function wordsOf(bytes: Uint8Array): Int32Array {
  if (bytes.byteOffset % 4 !== 0) return new Int32Array(0);
  return new Int32Array(bytes.buffer, bytes.byteOffset, Math.floor(bytes.length / 4));
}

function orElements(
  target: Int32Array | Uint8Array,
  source: typeof target,
  from: number,
  to: number,
): void {
  for (let i = from; i < to; i++) target[i] |= source[i];
}

/** Sets in `target` every bit that is set in `source`, which may be shorter. */
export function orInto(target: Uint8Array, source: Uint8Array): void {
  const words = Math.min(wordsOf(target).length, wordsOf(source).length);
  orElements(wordsOf(target), wordsOf(source), 0, words);
  if (words * 4 < source.length) orElements(target, source, words * 4, source.length);
}

export function withoutTrailingZeros(bytes: Uint8Array): Uint8Array {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return bytes.subarray(0, end);
}

/**
 * Work on bytes that Node does fastest. The build gives `bloomstream/core` the same exports from
 * portable.ts, so a module of the library uses only what any Uint8Array has of their results.
 */
export { crc32 } from 'node:zlib';

export function viewOf(buffer: ArrayBuffer, start: number, length: number): Buffer<ArrayBuffer> {
  return Buffer.from(buffer, start, length);
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function toUtf8(text: string): Buffer<ArrayBuffer> {
  return Buffer.from(text);
}

export function fromUtf8(bytes: Uint8Array): string {
  return asBuffer(bytes).toString();
}

/** A character for each byte. */
export function fromLatin1(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1');
}

/** Base64 goes by way of strings. Those of this many bytes are short enough to be recycled cheaply. */
const SLICE_BYTES = 3 * 8192;
const SLICE_LETTERS = 4 * 8192;

/** Writes the letters at the start of `target`, and returns their number. */
export function encodeBase64(bytes: Uint8Array, target: Uint8Array): number {
  const [from, to] = [asBuffer(bytes), asBuffer(target)];
  let end = 0;
  for (let at = 0; at < from.length; at += SLICE_BYTES)
    end += to.write(from.toString('base64', at, at + SLICE_BYTES), end, 'latin1');
  return end;
}

/** Writes as many bytes as fit, and returns their number. What is not base64 is passed over. */
export function decodeBase64(letters: Uint8Array, target: Uint8Array): number {
  const [from, to] = [asBuffer(letters), asBuffer(target)];
  let end = 0;
  for (let at = 0; at < from.length; at += SLICE_LETTERS)
    end += to.write(from.toString('latin1', at, at + SLICE_LETTERS), end, 'base64');
  return end;
}

/** A copy with each 64-bit word reversed: Java's `long[]` on disk to bits in memory, and back. */
export function swapWords(bytes: Uint8Array): Uint8Array {
  return Buffer.from(bytes).swap64();
}

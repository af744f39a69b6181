/** Plain work on bytes, for any runtime. */
import { ensure, kindOf } from './errors';
import { crc32 } from './native';
import { sum } from './units';

/** Bytes that share no memory between threads, as `Blob` wants them. TypeScript before 5.7 can read this form too. */
export type OwnBytes = ReturnType<Uint8Array['slice']>;

export function concat(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(sum(parts.map(({ length }) => length)));
  let end = 0;
  for (const part of parts) {
    whole.set(part, end);
    end += part.length;
  }
  return whole;
}

export function dataView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The CRC-32 of all parts, in hex. */
export function checksum(...parts: (string | Uint8Array)[]): string {
  const crc = parts.reduce<number>((so, part) => (part.length === 0 ? so : crc32(part, so)), 0);
  return crc.toString(16).padStart(8, '0');
}

export function hex64(hash: bigint): string {
  return BigInt.asUintN(64, hash).toString(16).padStart(16, '0');
}

export function toHex(bytes: Uint8Array): string {
  return bytes.reduce((text, byte) => text + byte.toString(16).padStart(2, '0'), '');
}

/** Takes only pairs of hex digits. */
export function fromHex(digits: string): Uint8Array {
  const valueAt = (at: number): number => {
    const code = digits.charCodeAt(at);
    return (code & 15) + 9 * (code >> 6);
  };
  const bytes = new Uint8Array(digits.length / 2);
  for (let at = 0; at < bytes.length; at++) bytes[at] = 16 * valueAt(2 * at) + valueAt(2 * at + 1);
  return bytes;
}

/** Also true of one from another realm, which `instanceof` is not. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

/** What a caller of the library gave as stored bytes. */
export function bytesArgument(value: Uint8Array | ArrayBuffer): Uint8Array {
  if (isBytes(value)) return value;
  const isBuffer = Object.prototype.toString.call(value) === '[object ArrayBuffer]';
  ensure(isBuffer, `bytes must be a Uint8Array or an ArrayBuffer, not ${kindOf(value)}`);
  return new Uint8Array(value);
}

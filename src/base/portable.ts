/** The exports of native.ts, for a runtime that has nothing of Node. */
const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

const REMAINDERS = Int32Array.from({ length: 256 }, (_, remainder) => {
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (-(remainder & 1) & 0xedb88320);
  return remainder;
});

export function crc32(data: string | Uint8Array, sofar = 0): number {
  const bytes = typeof data === 'string' ? toUtf8(data) : data;
  let crc = ~sofar;
  for (let at = 0; at < bytes.length; at++) crc = REMAINDERS[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

export function viewOf(buffer: ArrayBuffer, start: number, length: number): Uint8Array {
  return new Uint8Array(buffer, start, length);
}

/** For text up to this long, a call of the encoder costs more than the work. */
const SHORT = 64;
const shortRoom = new Uint8Array(3 * SHORT);

export function toUtf8(text: string): Uint8Array {
  if (text.length > SHORT) return encoder.encode(text);
  let end = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 0xd800) return encoder.encode(text);
    if (code >= 0x800) {
      shortRoom[end++] = 0xe0 | (code >> 12);
      shortRoom[end++] = 0x80 | ((code >> 6) & 63);
    } else if (code >= 0x80) shortRoom[end++] = 0xc0 | (code >> 6);
    shortRoom[end++] = code < 0x80 ? code : 0x80 | (code & 63);
  }
  const bytes = new Uint8Array(end);
  for (let at = 0; at < end; at++) bytes[at] = shortRoom[at];
  return bytes;
}

export function fromUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function fromLatin1(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at++) text += String.fromCharCode(bytes[at]);
  return text;
}

const LETTERS = toUtf8('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/');
const VALUES = Int8Array.from({ length: 256 }, (_, code) => LETTERS.indexOf(code));
const PADDING = 61;

export function encodeBase64(bytes: Uint8Array, target: Uint8Array): number {
  let end = 0;
  for (let at = 0; at < bytes.length; at += 3) {
    const left = bytes.length - at;
    const group =
      (bytes[at] << 16) | (left > 1 ? bytes[at + 1] << 8 : 0) | (left > 2 ? bytes[at + 2] : 0);
    for (let nth = 0; nth < 4; nth++)
      target[end++] = nth > left ? PADDING : LETTERS[(group >> (18 - 6 * nth)) & 63];
  }
  return end;
}

export function decodeBase64(letters: Uint8Array, target: Uint8Array): number {
  let [end, held, bits] = [0, 0, 0];
  for (let at = 0; at < letters.length && end < target.length; at++) {
    const value = VALUES[letters[at]];
    if (value < 0) continue;
    held = (held << 6) | value;
    bits += 6;
    if (bits >= 8) target[end++] = held >> (bits -= 8);
  }
  return end;
}

export function swapWords(bytes: Uint8Array): Uint8Array {
  const swapped = new Uint8Array(bytes.length);
  for (let at = 0; at < bytes.length; at++) swapped[at] = bytes[at ^ 7];
  return swapped;
}

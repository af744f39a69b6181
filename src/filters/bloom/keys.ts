import { FORMATS, type Keying } from './formats';

/** Whether a key's UTF-8 text is, as it stands, what gets hashed. */
export function hashesText({ format, keyType }: Keying): boolean {
  return keyType === 'string' && !FORMATS[format].lowerCase;
}

function integerBytes({ format, keyType }: Keying): number {
  return keyType === 'long' ? 8 : (FORMATS[format].integers?.int ?? 4);
}

/** The bytes that are hashed for a key; undefined if it is not an integer and should be. */
export function encodeKey(keying: Keying, key: string): Buffer | undefined {
  const { lowerCase, integers } = FORMATS[keying.format];
  if (keying.keyType === 'string') return Buffer.from(lowerCase ? key.toLowerCase() : key);

  if (!/^[+-]?\d{1,30}$/.test(key)) return undefined;
  const value = BigInt(key);
  if (BigInt.asIntN(keying.keyType === 'int' ? 32 : 64, value) !== value) return undefined;
  const wide = Buffer.allocUnsafe(8);
  wide.writeBigInt64LE(value);
  const bytes = wide.subarray(0, integerBytes(keying));
  return integers?.bigEndian ? bytes.reverse() : bytes;
}

/** A key that `encodeKey` turns into these bytes. */
export function decodeKey({ format, keyType }: Keying, bytes: Buffer): string {
  if (keyType === 'string') return bytes.toString();
  const little = FORMATS[format].integers?.bigEndian ? Buffer.from(bytes).reverse() : bytes;
  return String(little.length === 8 ? little.readBigInt64LE() : little.readInt32LE());
}

export function integerKind({ keyType }: Keying): string {
  return `a ${keyType === 'int' ? 32 : 64}-bit integer`;
}

/** From a key as people write it to the bytes that are hashed. */
import { fromHex } from '../../base/bytes';
import { expect } from '../../base/errors';
import { toUtf8 } from '../../base/native';
import { foldCase, normalizeKey } from '../../base/text';
import type { KeyType } from './format';
import { FORMATS, type Keying } from './formats';

/**
 * A key's `normal` form has no padding and composed accents. Other systems hash a key as it is
 * `written`, and so does a set of lines. Their filters are asked in `both` ways, since a set that an
 * earlier release stored in their formats holds normal forms.
 */
export type Spelling = 'normal' | 'written' | 'both';

/** An exact set is for this product alone, whatever its format. */
export function spellingOf({ format, keyType, lines }: Keying, isExact = false): Spelling {
  if (keyType !== 'string') return 'normal';
  if (lines) return 'written';
  return FORMATS[format].file && !isExact ? 'both' : 'normal';
}

/** Whether text is hashed with its capitals lowered. */
export function lowersCase({ format, ignoreCase }: Keying): boolean {
  return ignoreCase === true || FORMATS[format].lowerCase === true;
}

export function integerBytes({ format, keyType }: Keying): number {
  return keyType === 'long' ? 8 : (FORMATS[format].integers?.int ?? 4);
}

const wide = new DataView(new ArrayBuffer(8));
const wideBytes = new Uint8Array(wide.buffer);

/** A spreadsheet or a data frame may have saved it as `22.0`. */
function encodeInteger(keying: Keying, key: string): Uint8Array | undefined {
  const digits = /^([+-]?\d{1,30})(?:\.0+)?$/.exec(key)?.[1];
  if (digits === undefined) return undefined;
  const value = BigInt(digits);
  if (BigInt.asIntN(keying.keyType === 'int' ? 32 : 64, value) !== value) return undefined;
  // Such a float stands for many integers, and the one that was meant is lost.
  if (digits !== key && !Number.isSafeInteger(Number(digits))) return undefined;

  wide.setBigInt64(0, value, true);
  const bytes = wideBytes.slice(0, integerBytes(keying));
  return FORMATS[keying.format].integers?.bigEndian ? bytes.reverse() : bytes;
}

const UUID = /^[\da-f]{8}(?:-?[\da-f]{4}){4}[\da-f]{8}$/i;
const HEX = /^(?:0x|\\x)?((?:[\da-f]{2})+)$/i;

/** The bytes that are hashed for one spelling of a key; undefined if it is not of the key type. */
export function encodeKey(keying: Keying, key: string): Uint8Array | undefined {
  const { format, keyType, ignoreCase } = keying;
  if (keyType === 'uuid') return UUID.test(key) ? fromHex(key.replaceAll('-', '')) : undefined;
  if (keyType === 'bytes') {
    const digits = HEX.exec(key)?.[1];
    return digits === undefined ? undefined : fromHex(digits);
  }
  if (keyType !== 'string') return encodeInteger(keying, key);
  const folded = ignoreCase ? foldCase(key) : key;
  return toUtf8(FORMATS[format].lowerCase ? folded.toLowerCase() : folded);
}

/** The bytes of each way to spell a key, as written first; none if it is not of the key type. */
export function keyForms(keying: Keying, key: string, spelling: Spelling): Uint8Array[] {
  const normal = spelling === 'written' ? key : normalizeKey(key);
  const texts = spelling === 'both' && normal !== key ? [key, normal] : [normal];
  return texts.map((each) => encodeKey(keying, each)).filter((form) => form !== undefined);
}

/** The key of a line that is not UTF-8. Only its ASCII letters have a case. */
export function rawKey(keying: Keying, line: Uint8Array): Uint8Array {
  return lowersCase(keying)
    ? line.map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte))
    : line;
}

/** A key's bytes as text from which `restoreKey` gets them back. A set of lines has a character for each. */
export function decodeKey({ format, keyType, lines }: Keying, bytes: Buffer): string {
  if (keyType === 'string') return bytes.toString(lines ? 'latin1' : 'utf8');
  if (keyType === 'uuid' || keyType === 'bytes') return bytes.toString('hex');
  const little = FORMATS[format].integers?.bigEndian ? Buffer.from(bytes).reverse() : bytes;
  return String(little.length === 8 ? little.readBigInt64LE() : little.readInt32LE());
}

export function restoreKey(keying: Keying, decoded: string): Uint8Array {
  const bytes =
    keying.keyType === 'string'
      ? Buffer.from(decoded, keying.lines ? 'latin1' : 'utf8')
      : encodeKey(keying, decoded);
  expect(bytes !== undefined, 'the mapper and the reducer were given different key types');
  return bytes;
}

const KINDS: Record<KeyType, string> = {
  string: 'text',
  int: 'a 32-bit integer',
  long: 'a 64-bit integer',
  uuid: 'a UUID',
  bytes: 'bytes in hex',
};

/** What a key must be, as a message says it. */
export function keyKind({ keyType }: Keying): string {
  return KINDS[keyType];
}

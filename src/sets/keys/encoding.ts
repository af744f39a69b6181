/** From a key as people write it to the bytes that are hashed. */
import { fromHex } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { toUtf8 } from '../../base/native';
import { foldCase, normalizeKey } from '../../base/text';
import { FORMATS } from '../formats';
import type { KeyEncoding, KeyType } from '../formats/format';

/**
 * A key's `normal` form has no padding and composed accents. Other systems hash a key as it is
 * `written`, and so does a set of lines. Their filters are asked in `both` ways, since a set that an
 * earlier release stored in their formats holds normal forms.
 */
export type Normalization = 'normal' | 'written' | 'both';

/** Only this product reads an exact set, so its keys are normalized whatever its format. */
export function normalizationOf(encoding: KeyEncoding, isExact = false): Normalization {
  if (encoding.keyType !== 'string') return 'normal';
  if (encoding.lines) return 'written';
  return FORMATS[encoding.format].file && !isExact ? 'both' : 'normal';
}

/** Whether text is hashed with its capitals lowered. */
export function lowersCase({ format, ignoreCase }: KeyEncoding): boolean {
  return ignoreCase === true || FORMATS[format].lowerCase === true;
}

export function integerBytes({ format, keyType }: KeyEncoding): number {
  return keyType === 'long' ? 8 : (FORMATS[format].integers?.int ?? 4);
}

const wide = new DataView(new ArrayBuffer(8));
const wideBytes = new Uint8Array(wide.buffer);

/** A spreadsheet or a data frame may have saved it as `22.0`. */
function encodeInteger(keyEncoding: KeyEncoding, key: string): Uint8Array | undefined {
  const digits = /^([+-]?\d{1,30})(?:\.0+)?$/.exec(key)?.[1];
  if (digits === undefined) return undefined;
  const value = BigInt(digits);
  if (BigInt.asIntN(keyEncoding.keyType === 'int' ? 32 : 64, value) !== value) return undefined;
  // Such a float stands for many integers, and the one that was meant is lost.
  if (digits !== key && !Number.isSafeInteger(Number(digits))) return undefined;

  wide.setBigInt64(0, value, true);
  const bytes = wideBytes.slice(0, integerBytes(keyEncoding));
  return FORMATS[keyEncoding.format].integers?.bigEndian ? bytes.reverse() : bytes;
}

const UUID = /^[\da-f]{8}(?:-?[\da-f]{4}){4}[\da-f]{8}$/i;
const HEX = /^(?:0x|\\x)?((?:[\da-f]{2})+)$/i;

/** The bytes that are hashed for one form of a key; undefined if it is not of the key type. */
export function encodeKey(keyEncoding: KeyEncoding, key: string): Uint8Array | undefined {
  const { format, keyType, ignoreCase } = keyEncoding;
  if (keyType === 'uuid') return UUID.test(key) ? fromHex(key.replaceAll('-', '')) : undefined;
  if (keyType === 'bytes') {
    const digits = HEX.exec(key)?.[1];
    return digits === undefined ? undefined : fromHex(digits);
  }
  if (keyType !== 'string') return encodeInteger(keyEncoding, key);
  const folded = ignoreCase ? foldCase(key) : key;
  return toUtf8(FORMATS[format].lowerCase ? folded.toLowerCase() : folded);
}

/** The bytes of each form of a key, as written first; none if it is not of the key type. */
export function keyForms(
  keyEncoding: KeyEncoding,
  key: string,
  normalization: Normalization,
): Uint8Array[] {
  const normal = normalization === 'written' ? key : normalizeKey(key);
  const texts = normalization === 'both' && normal !== key ? [key, normal] : [normal];
  return texts.map((each) => encodeKey(keyEncoding, each)).filter((form) => form !== undefined);
}

/** The key of a line that is not UTF-8. Only its ASCII letters have a case. */
export function rawKey(keyEncoding: KeyEncoding, line: Uint8Array): Uint8Array {
  return lowersCase(keyEncoding)
    ? line.map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte))
    : line;
}

/** A key's bytes as text from which `restoreKey` gets them back. For a set of lines, it is Latin-1. */
export function decodeKey({ format, keyType, lines }: KeyEncoding, bytes: Buffer): string {
  if (keyType === 'string') return bytes.toString(lines ? 'latin1' : 'utf8');
  if (keyType === 'uuid' || keyType === 'bytes') return bytes.toString('hex');
  const little = FORMATS[format].integers?.bigEndian ? Buffer.from(bytes).reverse() : bytes;
  return String(little.length === 8 ? little.readBigInt64LE() : little.readInt32LE());
}

export function restoreKey(keyEncoding: KeyEncoding, decoded: string): Uint8Array {
  const bytes =
    keyEncoding.keyType === 'string'
      ? Buffer.from(decoded, keyEncoding.lines ? 'latin1' : 'utf8')
      : encodeKey(keyEncoding, decoded);
  ensure(bytes !== undefined, 'the mapper and the reducer were given different key types');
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
export function keyKind({ keyType }: KeyEncoding): string {
  return KINDS[keyType];
}

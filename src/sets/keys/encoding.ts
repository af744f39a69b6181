/** From a key as people write it to the bytes that are hashed. */
import { fromHex } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { toUtf8 } from '../../base/native';
import { foldCase, normalizeKey } from '../../base/text';
import { canonicalKey } from '../../table/canonical';
import { isHashedAsText } from '../../table/key-types';
import { FORMATS } from '../formats';
import type { KeyEncoding } from '../formats/format';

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
function lowersCase({ format, ignoreCase }: KeyEncoding): boolean {
  return ignoreCase === true || FORMATS[format].lowerCase === true;
}

/** Whether ASCII text without padding is hashed as it stands. */
export function takesPlainText(keyEncoding: KeyEncoding): boolean {
  return keyEncoding.keyType === 'string' && !lowersCase(keyEncoding);
}

export function integerBytes({ format, keyType }: KeyEncoding): number {
  return keyType === 'long' ? 8 : (FORMATS[format].integers?.int ?? 4);
}

const wide = new DataView(new ArrayBuffer(8));
const wideBytes = new Uint8Array(wide.buffer);

/** The bytes that are hashed for one form of a key; undefined if it is not of the key type. */
export function encodeKey(keyEncoding: KeyEncoding, key: string): Uint8Array | undefined {
  const { format, keyType, ignoreCase } = keyEncoding;
  if (keyType === 'string') {
    const folded = ignoreCase ? foldCase(key) : key;
    return toUtf8(FORMATS[format].lowerCase ? folded.toLowerCase() : folded);
  }
  const text = canonicalKey(keyType, key);
  if (text === undefined) return undefined;
  if (keyType === 'uuid' || keyType === 'bytes') return fromHex(text);
  if (isHashedAsText(keyType)) return toUtf8(text);
  wide.setBigInt64(0, BigInt(text), true);
  const bytes = wideBytes.slice(0, integerBytes(keyEncoding));
  return FORMATS[format].integers?.bigEndian ? bytes.reverse() : bytes;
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
  if (isHashedAsText(keyType)) return bytes.toString(lines ? 'latin1' : 'utf8');
  if (keyType === 'uuid' || keyType === 'bytes') return bytes.toString('hex');
  const little = FORMATS[format].integers?.bigEndian ? Buffer.from(bytes).reverse() : bytes;
  return String(little.length === 8 ? little.readBigInt64LE() : little.readInt32LE());
}

export function restoreKey(keyEncoding: KeyEncoding, decoded: string): Uint8Array {
  const bytes = isHashedAsText(keyEncoding.keyType)
    ? Buffer.from(decoded, keyEncoding.lines ? 'latin1' : 'utf8')
    : encodeKey(keyEncoding, decoded);
  ensure(bytes !== undefined, 'the mapper and the reducer were given different key types');
  return bytes;
}

/**
 * Filters as lines of text, in the shuffle and in `filters.tsv` alike. A filter is cut into pieces
 * of 512 KiB, and each line describes itself, so lines can be sorted, merged and split at will:
 *
 *   CLASS.LEVEL.PIECE <TAB> bloomstream/1 <TAB> HEADER <TAB> CRC <TAB> BITS
 *
 * CLASS is percent-encoded. HEADER is a `Header` as JSON. BITS is base64, without trailing zero
 * bytes. CRC is the CRC-32, in hex, of the first three fields and then the bits as bytes.
 */
import { LF, TAB } from '../../base/ascii';
import { checksum } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { parseObject } from '../../base/json';
import {
  decodeBase64,
  encodeBase64,
  fromLatin1,
  fromUtf8,
  toUtf8,
  viewOf,
} from '../../base/native';
import { encodeName } from '../../base/text';
import { checkSpec } from '../formats';
import { withoutTrailingZeros } from '../formats/bits';
import { byteLength, keyRules, storedVersion, type FilterSpec } from '../formats/format';

export const PIECE_BYTES = 2 ** 19;
export const PIECE_BITS = PIECE_BYTES * 8;
const PRODUCT = 'bloomstream/';

export interface Header extends FilterSpec {
  class: string;
  level: number;
  /** The keys added, and the rate aimed at; null where a foreign file did not say. */
  n: number | null;
  p: number | null;
  /** How many filters the whole set has; null where its writer could not know. */
  filters: number | null;
}

export interface Piece {
  header: Header;
  index: number;
  /** Decodes the bits into the start of `target`, checks them, and returns their length. */
  read: (target: Uint8Array) => number;
}

export function pieceCount(spec: FilterSpec): number {
  return Math.ceil(byteLength(spec) / PIECE_BYTES);
}

export function pieceOf(bits: Uint8Array, index: number): Uint8Array {
  return bits.subarray(index * PIECE_BYTES, (index + 1) * PIECE_BYTES);
}

export function filterKey(header: Pick<Header, 'class' | 'level'>): string {
  return `${encodeName(header.class)}.${String(header.level).padStart(2, '0')}.`;
}

export function pieceKey(header: Pick<Header, 'class' | 'level'>, index: number): string {
  return filterKey(header) + String(index).padStart(4, '0');
}

/** The header with its fields in their stored order, so that equal filters are equal bytes. */
export function orderHeader(header: Header): Header {
  const { level, format, keyType, scheme, m, k, seeds, n, p, filters } = header;
  const design = { scheme, m, k, seeds };
  return {
    class: header.class,
    level,
    format,
    keyType,
    ...keyRules(header),
    ...design,
    n,
    p,
    filters,
  };
}

let lineBuffer = new Uint8Array(0);

/** One piece's line, with its line end. It lasts until the next is made. */
export function encodePiece(header: Header, index: number, piece: Uint8Array): Buffer {
  const bits = withoutTrailingZeros(piece);
  const fields = `${pieceKey(header, index)}\t${PRODUCT}${storedVersion(header)}\t${JSON.stringify(orderHeader(header))}`;
  const start = toUtf8(`${fields}\t${checksum(fields, bits)}\t`);
  const needed = start.length + bits.length * 2 + 8;
  if (lineBuffer.length < needed) lineBuffer = new Uint8Array(needed);
  lineBuffer.set(start);
  const end = start.length + encodeBase64(bits, lineBuffer.subarray(start.length));
  lineBuffer[end] = LF;
  return viewOf(lineBuffer.buffer, 0, end + 1);
}

export function* encodePieces(header: Header, bits: Uint8Array): Generator<Uint8Array> {
  for (let i = 0; i < pieceCount(header); i++) yield encodePiece(header, i, pieceOf(bits, i));
}

export function looksLikePiece(line: Uint8Array): boolean {
  const start = line.indexOf(TAB) + 1;
  return start > 0 && fromLatin1(line.subarray(start, start + PRODUCT.length)) === PRODUCT;
}

export function checkHeader(header: Header | undefined): Header {
  const named = typeof header?.class === 'string' && Number.isInteger(header.level);
  ensure(header !== undefined && named && Array.isArray(header.seeds), 'its header is damaged');
  checkSpec(header);
  return header;
}

export function decodePiece(line: Uint8Array): Piece {
  ensure(looksLikePiece(line), 'it is not a piece of a filter');
  const tabs = [line.indexOf(TAB)];
  while (tabs.length < 4 && tabs[tabs.length - 1] >= 0) {
    tabs.push(line.indexOf(TAB, tabs[tabs.length - 1] + 1));
  }
  ensure(!tabs.includes(-1), 'it is cut short');
  const [key, version, json, crc] = fromUtf8(line.subarray(0, tabs[3])).split('\t');
  ensure(
    /\/[12]$/.test(version),
    `it is ${version}, and this release reads ${PRODUCT}1 and 2; upgrade`,
  );

  const header = checkHeader(parseObject<Header>(json));
  const index = Number(key.slice(key.lastIndexOf('.') + 1));
  ensure(key === pieceKey(header, index) && index < pieceCount(header), 'its key is damaged');
  const read = (target: Uint8Array): number => {
    const payload = line.subarray(tabs[3] + 1);
    const length = decodeBase64(payload, target);
    const whole = payload.length === Math.ceil(length / 3) * 4;
    const found = checksum(line.subarray(0, tabs[2]), target.subarray(0, length));
    ensure(whole && found === crc, 'its checksum does not match, so it is damaged or cut short');
    return length;
  };
  return { header, index, read };
}

/** Bits of one piece that a mapper wants set: `KEY <TAB> OFFSETS`, little-endian u32 in base64. */
export function encodePositions(key: string, offsets: Uint32Array): string {
  const bytes = Buffer.from(offsets.buffer, offsets.byteOffset, offsets.byteLength);
  return `${key}\t${bytes.toString('base64')}`;
}

export function setPositions(line: Buffer, piece: Uint8Array): void {
  const tab = line.indexOf(TAB);
  const offsets = Buffer.from(line.toString('latin1', tab + 1), 'base64');
  ensure(tab > 0 && offsets.length % 4 === 0, 'a line is not part of a filter');
  for (let at = 0; at < offsets.length; at += 4) {
    const offset = offsets.readUInt32LE(at);
    ensure(offset < PIECE_BITS, 'a line is not part of a filter');
    piece[offset >> 3] |= 1 << (offset & 7);
  }
}

import { dataView, type OwnBytes } from '../../base/bytes';
import { ensure } from '../../base/errors';
import type { KeyType } from '../../table/key-types';
import type { Size } from './sizing';

export const FORMAT_NAMES = [
  'classic',
  'blocked',
  'spark',
  'spark-v1',
  'guava',
  'hadoop',
  'mmh2',
] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

/** The ways from a key to its bits, by their stored names. */
export const SCHEMES = [
  'classic',
  'blocked',
  'spark-v1',
  'spark-v2',
  'guava-32',
  'guava-64',
  'hadoop-jenkins',
  'hadoop-murmur',
  'mmh2',
] as const;
export type SchemeName = (typeof SCHEMES)[number];

export const RIBBON = 'ribbon';
export const SET_FORMATS = [...FORMAT_NAMES, RIBBON] as const;
export type SetFormat = (typeof SET_FORMATS)[number];

/** The class of a filter that holds all rows. */
export const SINGLE_CLASS = 'all';

export const MAX_PROBES = 255;

export interface Design extends Size {
  scheme: SchemeName;
  seeds: number[];
}

/** What a set remembers of how its keys were read. Each is true or absent. */
export interface KeyRules {
  /** Keys are case-folded. */
  ignoreCase?: true;
  /** Keys are lines, byte for byte. */
  lines?: true;
}

type GivenRules = { [Rule in keyof KeyRules]?: boolean };

export function keyRules({ ignoreCase, lines }: GivenRules): KeyRules {
  return { ...(ignoreCase && { ignoreCase }), ...(lines && { lines }) };
}

/** How keys become bytes in ribbon sets and in `dedupe`, which both follow the classic format. */
export function classicEncoding(rules: GivenRules & { keyType: KeyType }): KeyEncoding {
  return { format: 'classic', keyType: rules.keyType, ...keyRules(rules) };
}

/** A set with key rules is stored as version 2, so that a release that would ignore them refuses it. */
export function storedVersion({ ignoreCase, lines }: KeyRules): 1 | 2 {
  return ignoreCase || lines ? 2 : 1;
}

/** All that decides which bits a key sets. Filters with equal specs can be merged. */
export interface FilterSpec extends Design, KeyRules {
  format: FormatName;
  keyType: KeyType;
}

/** In memory, bit `i` of every format is in byte `i >> 3` under the mask `1 << (i & 7)`. */
export interface Contents extends Design {
  bits: Uint8Array;
  className?: string;
}

/** One filter as the file that another system opens. */
export interface FileCodec {
  extension: string;
  encode(contents: Contents): OwnBytes;
  /** Whether the bytes open as such a file does, whole or not. */
  resembles(bytes: Uint8Array): boolean;
  /** Throws unless the bytes are one whole filter. `isNamed` says that the user named the format. */
  decode(bytes: Uint8Array, isNamed: boolean): Contents;
}

export interface Format {
  /** The size that the format can address, where that is less than the product's own limit. */
  maxBits?: number;
  design(n: number, p: number): Design;
  /** How the format's own system lays out an integer key; absent if it takes only text. */
  integers?: { int: 4 | 8; bigEndian?: boolean };
  lowerCase?: boolean;
  file?: FileCodec;
}

export function byteLength({ m }: Size): number {
  return Math.ceil(m / 8);
}

export function expectLength(bytes: Uint8Array, needed: number): void {
  ensure(bytes.length === needed, `it needs ${needed} bytes and has ${bytes.length}`);
}

/** The header, if the file is long enough to have one. */
export function expectHeader(bytes: Uint8Array, length: number): DataView {
  ensure(bytes.length >= length, `it has ${bytes.length} bytes, too few for a header`);
  return dataView(bytes.subarray(0, length));
}

/** Whether the bytes open with this big-endian version, and then a likely number of hashes. */
export function opensWith(bytes: Uint8Array, version: number): boolean {
  const view = dataView(bytes);
  return bytes.length >= 8 && view.getInt32(0) === version && view.getUint32(4) - 1 < MAX_PROBES;
}

export function int32s(...values: number[]): Uint8Array {
  const bytes = new Uint8Array(values.length * 4);
  values.forEach((value, i) => dataView(bytes).setInt32(i * 4, value));
  return bytes;
}

/** How keys become bytes. */
export type KeyEncoding = Pick<FilterSpec, 'format' | 'keyType' | keyof KeyRules>;

/** What the bytes of another system's file may leave unsaid. */
export interface LoadOptions {
  /** Needed only for a bare Parquet bitset and Hadoop's oldest layout; otherwise the bytes tell. */
  format?: FormatName;
  /** How the writer hashed its keys; `string` by default. */
  keyType?: KeyType;
  /** Whether the writer folded its keys' case. */
  ignoreCase?: boolean;
}

/**
 * Text is trimmed and its accents composed, as the jobs do with theirs; in another system's format it
 * counts as written too. A number is its decimal text.
 * Bytes are hashed exactly as they are, whatever the key type.
 */
export type Key = string | number | bigint | Uint8Array;

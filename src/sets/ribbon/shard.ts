/**
 * A ribbon set is a static function from a key's hash to its label: the classes that it is in. The
 * hash picks one of 128 partitions, and its next bits one of that partition's shards. A shard is one
 * line, which says all that is needed to ask it:
 *
 *   PARTITION <TAB> KIND <TAB> PREFIX <TAB> SETTINGS <TAB> SHAPE <TAB> CLASSES <TAB> LABELS
 *     <TAB> INDEX <TAB> CHECKSUM <TAB> PAGES
 *
 * All before PAGES is its head. In version 1 the head is all, with the bits where INDEX stands.
 * docs/formats/ribbon.md describes the fields, and how a key becomes an equation.
 */
import { TAB } from '../../base/ascii';
import { ensure, fail } from '../../base/errors';
import { parseObject } from '../../base/json';
import { fromUtf8 } from '../../base/native';
import { KEY_TYPES, type KeyType } from '../../table/key-types';
import { keyRules, type KeyRules } from '../formats/format';

export const PARTITIONS = 128;
/** The most bits that a prefix may have. A block is found by the 32 that follow them. */
export const MAX_DEPTH = 32;
export const MAX_VALUE_BITS = 64;
export const MAX_CODE_BITS = 31;

/** A block's entry is the u32 from which it serves, and a byte for its size. */
export const BLOCK_ENTRY_BYTES = 5;
/** In that byte of a ribbon's block: its values have one bit fewer than the shard's. */
export const NARROW = 128;
/** A page's entry is its length as a u16, and the low half of its XXH64. */
export const PAGE_ENTRY_BYTES = 6;
const KINDS = ['ribbon/1', 'ribbon/2', 'patch/1'] as const;
export type ShardKind = (typeof KINDS)[number];
const TEXT_FIELDS = 7;
const CHECKSUM_DIGITS = 16;

/** What all shards of a set have in common. */
export interface RibbonSettings extends KeyRules {
  /** The most that a class accepts of non-members; null for a closed set, which refuses none. */
  p: number | null;
  keyType: KeyType;
  /** A digest of the input's rows, by which shards of different builds are told apart. */
  build: string;
}

/** A range of hashes: those of a partition that open with these bits. */
export interface HashRange {
  partition: number;
  prefix: string;
}

export interface ShardShape {
  keys: number;
  blocks: number;
  /** The blocks in a page. Version 1 has no pages. */
  span?: number;
  /** The most bits of a value; 0 where labels have prefix codes. */
  bits: number;
  /** How many codes have one bit, two bits and so on. */
  codes?: number[];
}

export interface ShardHead extends HashRange, ShardShape {
  kind: ShardKind;
  settings: RibbonSettings;
  labels: (readonly string[])[];
}

/** Two letters, which Hadoop's partitioner spreads evenly, and which any locale sorts together. */
export function partitionName(partition: number): string {
  return String.fromCharCode(97 + Math.floor(partition / 26), 97 + (partition % 26));
}

export function partitionOf(name: string): number {
  const partition = (name.charCodeAt(0) - 97) * 26 + name.charCodeAt(1) - 97;
  return partition < PARTITIONS && partitionName(partition) === name ? partition : -1;
}

/** The least of a range's hashes, by their first 32 bits. */
export function rangeStart(prefix: string): number {
  return parseInt(prefix.padEnd(32, '0'), 2);
}

/** The 32 bits of a key's hash that follow a prefix of `depth` bits. A key is four words. */
export function placeOf(keys: Uint32Array, key: number, depth: number): number {
  const [low, high] = [keys[4 * key], keys[4 * key + 1]];
  if (depth === 0 || depth === 32) return depth === 0 ? high : low;
  return ((high << depth) | (low >>> (32 - depth))) >>> 0;
}

export function settingsText(settings: RibbonSettings): string {
  const { p, keyType, build } = settings;
  return JSON.stringify({ p, keyType, ...keyRules(settings), build });
}

export function checkSettings(settings: RibbonSettings): RibbonSettings {
  const { p, keyType, build } = settings;
  const sound = (p === null || (p > 0 && p < 1)) && KEY_TYPES.includes(keyType);
  ensure(sound && typeof build === 'string', 'its settings are damaged');
  return settings;
}

export function looksLikeShard(line: Uint8Array): boolean {
  return /^\t(?:ribbon|patch)\//.test(fromUtf8(line.subarray(2, 10)));
}

function hex(character: string): string {
  return '%' + character.charCodeAt(0).toString(16).padStart(2, '0');
}

/** Class names as one field. */
export function joinNames(names: readonly string[]): string {
  return names.map((name) => name.replace(/[%,\0-\x1f]/g, hex)).join();
}

export function splitNames(field: string): string[] {
  const names = field === '' ? [] : field.split(',');
  const character = (_: string, code: string): string => String.fromCharCode(parseInt(code, 16));
  if (!field.includes('%')) return names;
  return names.map((name) => name.replace(/%([\da-f]{2})/g, character));
}

/** The fields before the index, each with its tab. Labels of one class each need no field. */
export function encodeHead(head: ShardHead): string {
  const { partition, kind, prefix, settings, keys, blocks, span, bits, codes, labels } = head;
  const plain = labels.every((label) => label.length === 1);
  const classes = plain ? labels.map(([name]) => name) : [...new Set(labels.flat())];
  const places = new Map(plain ? [] : classes.map((name, place) => [name, place]));
  return [
    partitionName(partition),
    kind,
    prefix,
    settingsText(settings),
    JSON.stringify({ keys, blocks, span, bits, codes }),
    joinNames(classes),
    plain ? '' : labels.map((label) => label.map((name) => places.get(name)).join('+')).join(),
    '',
  ].join('\t');
}

/** A line's head, cut into its fields. Nothing in it is to be trusted before its checksum is. */
export class ShardLine {
  readonly kind: ShardKind;
  readonly index: Uint8Array;
  readonly headLength: number;
  /** All that the checksum covers. */
  readonly covered: Uint8Array;
  readonly checksum: string;
  private readonly starts = [0];

  constructor(private readonly line: Uint8Array) {
    ensure(looksLikeShard(line), 'it is not a shard of a ribbon set');
    const { starts } = this;
    while (starts.length <= TEXT_FIELDS) {
      starts.push(line.indexOf(TAB, starts[starts.length - 1]) + 1);
      ensure(starts[starts.length - 1] > 0, 'it is cut short');
    }
    const kind = this.field(1);
    this.kind =
      KINDS.find((each) => each === kind) ??
      fail(`it is ${kind}, and this release reads ${KINDS.join(', ')}; upgrade`);
    const end = line.indexOf(TAB, starts[TEXT_FIELDS]) + 1;
    this.headLength = end + CHECKSUM_DIGITS;
    ensure(end > 0 && this.headLength <= line.length, 'it is damaged or cut short');
    this.index = line.subarray(starts[TEXT_FIELDS], end - 1);
    this.covered = line.subarray(0, end);
    this.checksum = fromUtf8(line.subarray(end, this.headLength));
  }

  get name(): string {
    return this.field(0) + this.field(2);
  }

  get settings(): RibbonSettings {
    return checkSettings(this.object(3));
  }

  get shape(): ShardShape {
    const shape = this.object<ShardShape>(4);
    const { keys, blocks, span = 1, bits, codes = [] } = shape;
    const isCount = (value: number): boolean => Number.isInteger(value) && value >= 0;
    const fits = Array.isArray(codes) && codes.length <= MAX_CODE_BITS && bits <= MAX_VALUE_BITS;
    ensure(
      fits && [keys, blocks, span - 1, bits, ...codes].every(isCount),
      'its header is damaged',
    );
    return shape;
  }

  /** Equal in shards that have the same labels. */
  get labelsText(): string {
    return fromUtf8(this.line.subarray(this.starts[5], this.starts[7]));
  }

  get labels(): string[][] {
    const classes = splitNames(this.field(5));
    if (this.field(6) === '') return classes.map((name) => [name]);
    const nameAt = (place: string): string => {
      ensure(Number(place) in classes, 'its labels are damaged');
      return classes[Number(place)];
    };
    const labels = this.field(6).split(',');
    return labels.map((label) => label.split('+').map(nameAt));
  }

  private field(place: number): string {
    return fromUtf8(this.line.subarray(this.starts[place], this.starts[place + 1] - 1));
  }

  private object<T extends object>(place: number): T {
    const object = parseObject<T>(this.field(place));
    ensure(object !== undefined, 'its header is damaged');
    return object;
  }
}

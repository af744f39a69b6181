/**
 * A growing filter as bytes: one line of text, and then the bits of each layer.
 *
 *   bloomstream-growing/1 <TAB> HEADER <TAB> CRC <LF> BITS...
 *
 * docs/formats/growing.md describes the fields, and how a key becomes bits.
 */
import { LF } from '../../base/ascii';
import { checksum, hex64 } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { parseObject } from '../../base/json';
import { fromUtf8, toUtf8 } from '../../base/native';
import type { ReadAt } from '../../base/read';
import { formatCount, sum } from '../../base/units';
import { KEY_TYPES, type KeyType } from '../../table/key-types';
import { classicEncoding, keyRules, type KeyEncoding } from '../formats/format';
import { Layer, layerBytes, MAX_LAYER_BYTES, MAX_PARTS, type LayerSize } from './layer';
import { Stack } from './stack';

const FAMILY = 'bloomstream-growing/';
const VERSION = `${FAMILY}1`;
const MAX_HEAD_BYTES = 65536;

export interface GrowingState {
  keyEncoding: KeyEncoding;
  /** For the composite keys of `dedupe`: the type of each part. */
  keyTypes?: KeyType[];
  stack: Stack;
}

interface Header extends Omit<KeyEncoding, 'format'>, Pick<GrowingState, 'keyTypes'> {
  p: number;
  capacity: number;
  layers: (LayerSize & { keys: number; xxh64: string })[];
}

function looksLikeGrowing(head: Uint8Array): boolean {
  return fromUtf8(head.subarray(0, FAMILY.length)) === FAMILY;
}

/** The bytes, in parts that are views of the filter's own memory. */
export function encodeGrowing({ keyEncoding, keyTypes, stack }: GrowingState): Uint8Array[] {
  const layers = stack.layers.map((layer) => {
    const { capacity, parts, blocks } = layer.size;
    return { capacity, parts, blocks, keys: layer.keys, xxh64: hex64(layer.checksum()) };
  });
  const { p, firstCapacity: capacity } = stack;
  const { keyType } = keyEncoding;
  const header: Header = { p, capacity, keyType, keyTypes, ...keyRules(keyEncoding), layers };
  const fields = `${VERSION}\t${JSON.stringify(header)}`;
  return [toUtf8(`${fields}\t${checksum(fields)}\n`), ...stack.layers.map(({ bits }) => bits)];
}

function isSound({ p, capacity, keyType, keyTypes = [], layers }: Header): boolean {
  const isCount = (value: number): boolean => Number.isSafeInteger(value) && value > 0;
  const fits = (layer: Header['layers'][0]): boolean =>
    [layer.capacity, layer.parts, layer.blocks, layer.keys + 1].every(isCount) &&
    layer.keys <= layer.capacity &&
    layer.parts <= MAX_PARTS &&
    layerBytes(layer) <= MAX_LAYER_BYTES;
  const hasLayers = Array.isArray(layers) && layers.every((layer) => Boolean(layer) && fits(layer));
  const hasTypes =
    Array.isArray(keyTypes) && [keyType, ...keyTypes].every((type) => KEY_TYPES.includes(type));
  return p > 0 && p < 1 && isCount(capacity) && hasTypes && hasLayers;
}

function decodeHeader(line: string): Header {
  const [version, json, crc] = line.split('\t');
  const intact = crc === checksum(`${version}\t${json}`);
  const isLater = version !== VERSION && /\/\d+$/.test(version);
  ensure(!isLater, `it is ${version}, and this release reads ${VERSION}; upgrade`);
  ensure(intact, 'its checksum does not match, so it is damaged or cut short');
  const header = parseObject<Header>(json);
  ensure(header !== undefined && isSound(header), 'its header is damaged');
  return header;
}

export function decodeGrowing(length: number, read: ReadAt): GrowingState {
  const head = new Uint8Array(Math.min(length, MAX_HEAD_BYTES));
  read(head, 0);
  ensure(looksLikeGrowing(head), 'it is not a growing filter, as dedupe and GrowingFilter write');
  let start = head.indexOf(LF) + 1;
  ensure(start > 0, 'it is damaged or cut short');
  const header = decodeHeader(fromUtf8(head.subarray(0, start - 1)));
  const { p, capacity, layers } = header;
  const needed = start + sum(layers.map(layerBytes));
  ensure(
    length === needed,
    `it has ${formatCount(length)} bytes and should have ${formatCount(needed)}, so it is damaged or cut short`,
  );
  const filled = layers.map(({ keys: count, xxh64, ...size }, level) => {
    const layer = new Layer(size, level, count);
    read(layer.bits, start);
    start += layer.bits.length;
    ensure(hex64(layer.checksum()) === xxh64, 'its checksum does not match, so it is damaged');
    return layer;
  });
  const keyEncoding = classicEncoding(header);
  return { keyEncoding, keyTypes: header.keyTypes, stack: new Stack(p, capacity, filled) };
}

/** `ribbon.json`: where a set's shards lie, and what its reducers found. */
import { ensure } from '../../base/errors';
import { parseObject } from '../../base/json';
import { compareText } from '../../base/text';
import { sum } from '../../base/units';
import {
  checkSettings,
  MAX_DEPTH,
  partitionName,
  partitionOf,
  PARTITIONS,
  rangeStart,
  type RibbonSettings,
} from './shard';
import type { ClassTotals, Totals } from './totals';

export const CATALOG = 'ribbon.json';
export const SHARDS = 'shards.ribbon';

const MAX_SHARD_BYTES = 2 ** 24;

/**
 * A shard's partition and prefix, and the line's place, without its end, in one of the set's files.
 * A shard of version 1 is all head.
 */
export type ShardPlace = [name: string, file: number, start: number, length: number, head?: number];

/** The keys whose classes updates have changed. */
export interface Patch {
  updates: number;
  keys: number;
  /** In the order of their hashes; none if there are no keys. */
  shards: ShardPlace[];
}

export interface RibbonClass extends ClassTotals {
  class: string;
}

export interface Catalog {
  settings: RibbonSettings;
  totals: Totals;
  classes: RibbonClass[];
  /** From the catalog's own folder. Those of the patch come last. */
  files: { name: string; bytes: number }[];
  /** In the order of their hashes. */
  shards: ShardPlace[];
  patch?: Patch;
}

export function allShards({ shards, patch }: Catalog): ShardPlace[] {
  return patch ? [...shards, ...patch.shards] : shards;
}

/** The size of these shards' lines. */
export function bytesOfShards(shards: ShardPlace[]): number {
  return sum(shards.map(([, , , length]) => length + 1));
}

/** The same shards, laid end to end in a file from `start` on. */
export function endToEnd(shards: ShardPlace[], file: number, start = 0): ShardPlace[] {
  return shards.map(([name, , , length, ...head]) => {
    start += length + 1;
    return [name, file, start - length - 1, length, ...head];
  });
}

/** Sorts shards, and throws unless each hash is in exactly one of them. */
export function checkCover(shards: ShardPlace[]): ShardPlace[] {
  shards.sort(([a], [b]) => compareText(a, b));
  let next = 0;
  const missing = (): string =>
    `it is incomplete: a shard of partition ${partitionName(Math.floor(next / 2 ** 32))} is missing`;
  for (const [name] of shards) {
    const [partition, prefix] = [partitionOf(name.slice(0, 2)), name.slice(2)];
    const named = partition >= 0 && /^[01]*$/.test(prefix) && prefix.length <= MAX_DEPTH;
    ensure(named, 'the name of a shard is damaged');
    const start = partition * 2 ** 32 + rangeStart(prefix);
    ensure(start >= next, `shard ${name} is there twice; it is damaged, or mixes two builds`);
    ensure(start === next, missing());
    next += 2 ** (32 - prefix.length);
  }
  ensure(next === PARTITIONS * 2 ** 32, missing());
  return shards;
}

/** The catalog of the same shards in one file. */
export function inOneFile(catalog: Catalog): Catalog {
  const { shards, patch } = catalog;
  return {
    ...catalog,
    files: [{ name: SHARDS, bytes: shardBytes(catalog) }],
    shards: endToEnd(shards, 0),
    patch: patch && { ...patch, shards: endToEnd(patch.shards, 0, bytesOfShards(shards)) },
  };
}

/** Classes are rows of values, since a set may have very many. */
interface CatalogJson extends Omit<Catalog, 'classes'> {
  format: 'ribbon';
  version: number;
  classes: [name: string, rows: number, keys: number, weight: number, accepted: number][];
}

/** FNV-1a. It guards the figures and the class names; the shards guard the answers. */
function checksumOf(stored: CatalogJson): number {
  const text = JSON.stringify(stored);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

/** A set of version 1 stays one until it is updated. Earlier releases then refuse it. */
export function encodeCatalog({
  settings,
  totals,
  classes,
  files,
  shards,
  patch,
}: Catalog): string {
  const stored: CatalogJson = {
    format: 'ribbon',
    version: patch || shards.some((place) => place[4] !== undefined) ? 2 : 1,
    settings,
    totals,
    classes: classes.map((each) => [each.class, each.rows, each.keys, each.weight, each.accepted]),
    files,
    shards,
    patch,
  };
  return JSON.stringify({ ...stored, checksum: checksumOf(stored) }) + '\n';
}

export function looksLikeCatalog(head: string): boolean {
  return /^\s*\{\s*"format":\s*"ribbon"/.test(head);
}

export function decodeCatalog(text: string): Catalog {
  const json = parseObject<CatalogJson & { checksum: number }>(text);
  ensure(json !== undefined, 'it is damaged or cut short');
  const { checksum, ...stored } = json;
  const { version, settings, totals, classes, files, shards, patch } = stored;
  ensure(
    version === 1 || version === 2,
    `it is version ${version}, and this release reads 1 and 2`,
  );
  const patched = patch ? patch.shards : [];
  ensure(checksum === checksumOf(stored), 'its checksum does not match, so it is damaged');
  const isWhole =
    [classes, files, shards, patched].every(Array.isArray) &&
    [...classes, ...shards, ...patched].every(Array.isArray);
  ensure(isWhole && Boolean(settings && totals), 'it is damaged or cut short');
  const isInFile = ([, file, start, length, head = length]: ShardPlace): boolean =>
    start >= 0 &&
    head > 0 &&
    head <= length &&
    length <= MAX_SHARD_BYTES &&
    start + length < files[file]?.bytes;
  const isPlain = files.every((file) => /^\w[\w.-]*$/.test(file?.name ?? ''));
  ensure(isPlain && [...shards, ...patched].every(isInFile), 'its list of shards is damaged');
  if (patch && patch.keys !== 0) checkCover(patched);
  return {
    settings: checkSettings(settings),
    totals,
    classes: classes.map(([name, rows, keys, weight, accepted]) => {
      return { class: name, rows, keys, weight, accepted };
    }),
    files,
    shards: checkCover(shards),
    patch,
  };
}

/** The size of a set's shards, with its patch. */
export function shardBytes(catalog: Catalog): number {
  return bytesOfShards(allShards(catalog));
}

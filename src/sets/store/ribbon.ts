/** Ribbon sets in files: a folder with a catalog, or just what the reducers wrote. */
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ensure, withPlace } from '../../base/errors';
import { byteLines, fileChunks, readFully, readHead } from '../../base/lines';
import { filesOf } from '../../base/paths';
import { CONTROL } from '../../base/text';
import { formatCount, sum } from '../../base/units';
import { writeFile } from '../../base/writer';
import { openBytes } from '../../streaming/bytes';
import {
  CATALOG,
  decodeCatalog,
  encodeCatalog,
  looksLikeCatalog,
  SHARDS,
  type Catalog,
  type ShardPlace,
} from '../ribbon/catalog';
import type { ReadShard } from '../ribbon/router';
import { RibbonSet } from '../ribbon/set';
import { looksLikeShard } from '../ribbon/shard';
import { catalogOf, indexShardLines, type IndexEntry } from './shard-index';

/** A catalog, and the paths of its files. */
export interface StoredRibbon {
  catalog: Catalog;
  paths: string[];
  /** Of its folder, if it lies on a cluster. */
  url?: string;
}

/** Catalogs the output of ribbon reducers, by reading it through. */
export function indexShards(paths: string[], label: string): StoredRibbon {
  function* entries(): Generator<IndexEntry> {
    for (const [file, path] of paths.entries()) yield* indexShardLines(fileChunks(path), file);
  }
  try {
    const files = paths.map((path) => ({ name: SHARDS, bytes: statSync(path).size }));
    return { catalog: catalogOf(entries(), files), paths };
  } catch (error) {
    throw withPlace(error, label);
  }
}

/** Throws unless a file of the set in `folder` has the size that the catalog gives it. */
export function checkSize(
  folder: string,
  file: string,
  size: number | undefined,
  bytes: number,
): void {
  ensure(size !== undefined, `${folder} is incomplete: ${file} is missing`);
  ensure(
    size === bytes,
    `${file} has ${formatCount(size)} bytes and should have ${formatCount(bytes)}, so it is damaged or cut short`,
  );
}

const LINK_START = '{"ribbonAt":';

/** The line of a scratch file that stands for a set on a cluster. Shards are read from where they lie. */
export function ribbonLink(folder: string, catalog: Catalog): string {
  return JSON.stringify({ ribbonAt: folder, catalog: encodeCatalog(catalog) });
}

function openLink(path: string): StoredRibbon {
  const link = JSON.parse(readFileSync(path, 'utf8')) as { ribbonAt: string; catalog: string };
  const catalog = decodeCatalog(link.catalog);
  const paths = catalog.files.map(({ name }) => `${link.ribbonAt}/${name}`);
  return { catalog, paths, url: link.ribbonAt };
}

/** `paths` stand in for the files that it names. */
function openCatalog(path: string, paths: string[]): StoredRibbon {
  let catalog: Catalog;
  try {
    catalog = decodeCatalog(readFileSync(path, 'utf8'));
  } catch (error) {
    throw withPlace(error, path);
  }
  return {
    catalog,
    paths: catalog.files.map(({ name, bytes }, i) => {
      const file = paths[i] ?? join(dirname(path), name);
      checkSize(dirname(path), file, statSync(file, { throwIfNoEntry: false })?.size, bytes);
      return file;
    }),
  };
}

/** Whether a file opens with a shard, perhaps after notes. */
function holdsShards(path: string): boolean {
  const head = readHead(path, 16);
  if (!head.toString('latin1').startsWith(CONTROL)) return looksLikeShard(head);
  for (const line of byteLines(fileChunks(path))) {
    if (line.toString('latin1', 0, CONTROL.length) !== CONTROL) return looksLikeShard(line);
  }
  return false;
}

/** The ribbon set at these paths, if that is what they hold: a folder, a catalog or reducers' output. */
function findRibbon([first, ...others]: string[]): StoredRibbon | undefined {
  if (existsSync(join(first, CATALOG))) return openCatalog(join(first, CATALOG), []);
  const isFile = statSync(first).isFile();
  const head = isFile ? readHead(first, 64).toString() : '';
  if (head.startsWith(LINK_START)) return openLink(first);
  if (looksLikeCatalog(head)) return openCatalog(first, others);
  const files = [first, ...others].flatMap(filesOf).filter((file) => statSync(file).isFile());
  if (!files.some(holdsShards)) return undefined;
  const isOurs = files.some((file) => file.endsWith(SHARDS));
  const beside = join(dirname(files[0]), CATALOG);
  if (isOurs && existsSync(beside)) return openCatalog(beside, []);
  ensure(!isOurs, `${dirname(files[0])} is incomplete: ${beside} is missing`);
  return indexShards(files, first);
}

/** Opens the file for each shard, so that a set holds no descriptor and needs no closing. */
function shardReader(paths: string[]): ReadShard {
  let room = Buffer.alloc(0);
  return ([, file, start, length]) => {
    if (room.length < length) room = Buffer.allocUnsafeSlow(2 * length);
    const bytes = openBytes(paths[file]);
    try {
      return readFully(bytes.range(start, start + length), room.subarray(0, length));
    } finally {
      bytes.close();
    }
  };
}

const stores = new WeakMap<RibbonSet, StoredRibbon>();

export function openRibbon(paths: string[], cacheBytes?: number): RibbonSet | undefined {
  const stored = findRibbon(paths);
  const set =
    stored &&
    new RibbonSet(stored.catalog, stored.url ?? paths[0], shardReader(stored.paths), cacheBytes);
  if (set) stores.set(set, stored);
  return set;
}

export function requireRibbon(paths: string[], cacheBytes?: number): RibbonSet {
  const set = openRibbon(paths, cacheBytes);
  ensure(set !== undefined, `${paths[0]} is not a ribbon set`);
  return set;
}

/** Where an opened set lies. */
export function storeOf(set: RibbonSet): StoredRibbon {
  const stored = stores.get(set);
  ensure(stored !== undefined, 'this ribbon set was not read from files');
  return stored;
}

/** Writes the shards in order as one file, with their catalog. Returns the bytes of both. */
export function writeRibbon(folder: string, { catalog, paths }: StoredRibbon): number {
  const read = shardReader(paths);
  let bytes = 0;
  const shards = writeFile(join(folder, SHARDS), (writer) =>
    catalog.shards.map((place): ShardPlace => {
      const [name, , , length] = place;
      writer.byteLine(read(place));
      bytes += length + 1;
      return [name, 0, bytes - length - 1, length];
    }),
  );
  const text = encodeCatalog({ ...catalog, files: [{ name: SHARDS, bytes }], shards });
  writeFileSync(join(folder, CATALOG), text);
  return bytes + Buffer.byteLength(text);
}

/** The size of a set's shards. */
export function shardBytes({ shards }: Catalog): number {
  return sum(shards.map(([, , , length]) => length + 1));
}

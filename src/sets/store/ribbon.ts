/** Ribbon sets in files: a folder with a catalog, or just what the reducers wrote. */
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ensure, fail, located } from '../../base/errors';
import { byteLines, fileChunks } from '../../base/lines';
import { filesOf } from '../../base/paths';
import { readHead } from '../../base/read';
import { isControl } from '../../base/text';
import { formatCount } from '../../base/units';
import { Writer } from '../../base/writer';
import { partName } from '../../files/file-system';
import { burstReader } from '../../files/open';
import {
  allShards,
  CATALOG,
  decodeCatalog,
  encodeCatalog,
  inOneFile,
  looksLikeCatalog,
  SHARDS,
  type Catalog,
  type ShardPlace,
} from '../ribbon/catalog';
import type { ReadShards } from '../ribbon/prober';
import { lineOf, Ribbon } from '../ribbon/set';
import { looksLikeShard } from '../ribbon/shard';
import { catalogOf, indexFiles } from './shard-index';

/** A catalog, and the paths of its files. */
export interface StoredRibbon {
  catalog: Catalog;
  paths: string[];
  /** Of its folder, if it lies on a cluster. */
  url?: string;
}

/** Catalogs the output of ribbon reducers, by reading it through. */
function indexShards(paths: string[], label: string): StoredRibbon {
  const files = paths.map((path, i) => ({ name: partName(i), bytes: statSync(path).size }));
  return { catalog: located(label, () => catalogOf(indexFiles(paths), files)), paths };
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

function readCatalog(path: string): Catalog {
  return located(path, () => decodeCatalog(readFileSync(path, 'utf8')));
}

/** `paths` stand in for the files that it names. */
function openCatalog(path: string, paths: string[]): StoredRibbon {
  const catalog = readCatalog(path);
  const files = catalog.files.map(({ name, bytes }, i) => {
    const file = paths[i] ?? join(dirname(path), name);
    checkSize(dirname(path), file, statSync(file, { throwIfNoEntry: false })?.size, bytes);
    return file;
  });
  return { catalog, paths: files };
}

/** Whether a file opens with a shard, perhaps after control records. */
function holdsShards(path: string): boolean {
  const head = readHead(path, 16);
  if (!isControl(head)) return looksLikeShard(head);
  for (const line of byteLines(fileChunks(path))) {
    if (!isControl(line)) return looksLikeShard(line);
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
  const beside = join(dirname(files[0]), CATALOG);
  const listed = existsSync(beside) ? readCatalog(beside).files : [];
  if (listed.some(({ name }) => name === basename(files[0]))) return openCatalog(beside, []);
  const isOurs = files.some((file) => file.endsWith(SHARDS));
  ensure(!isOurs, `${dirname(files[0])} is incomplete: ${beside} is missing`);
  return indexShards(files, first);
}

/** A set holds its files open only until the event loop's next turn, and so needs no closing. */
export function shardReader(paths: string[]): ReadShards {
  const readers = paths.map(burstReader);
  return (file, start, target) => readers[file](target, start);
}

export function openRibbon(paths: string[], cacheBytes?: number): Ribbon | undefined {
  const stored = findRibbon(paths);
  if (!stored) return undefined;
  const label = stored.url ?? paths[0];
  const ribbon = new Ribbon(stored.catalog, label, shardReader(stored.paths), cacheBytes);
  return Object.assign(ribbon, { files: stored });
}

export function requireRibbon(paths: string[], cacheBytes?: number): Ribbon {
  return openRibbon(paths, cacheBytes) ?? fail(`${paths[0]} is not a ribbon set`);
}

export function writeShards(path: string, shards: ShardPlace[], read: ReadShards): void {
  using writer = Writer.create(path);
  for (const place of shards) writer.byteLine(lineOf(place, read));
}

/** Writes the shards in order as one file, with their catalog. */
export function writeRibbon(folder: string, catalog: Catalog, read: ReadShards): void {
  writeShards(join(folder, SHARDS), allShards(catalog), read);
  writeFileSync(join(folder, CATALOG), encodeCatalog(inOneFile(catalog)));
}

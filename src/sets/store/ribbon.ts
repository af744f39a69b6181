/** Ribbon sets in files: a folder with a catalog, or just what the reducers wrote. */
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ensure, fail, located } from '../../base/errors';
import { byteLines, fileChunks } from '../../base/lines';
import { filesOf } from '../../base/paths';
import { readHead } from '../../base/read';
import { isControl } from '../../base/text';
import { formatCount } from '../../base/units';
import { Writer } from '../../base/writer';
import { fileReader } from '../../files/open';
import {
  CATALOG,
  decodeCatalog,
  encodeCatalog,
  inOneFile,
  looksLikeCatalog,
  SHARDS,
  type Catalog,
} from '../ribbon/catalog';
import type { ReadShard } from '../ribbon/router';
import { Ribbon } from '../ribbon/set';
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
  const files = paths.map((path) => ({ name: SHARDS, bytes: statSync(path).size }));
  return { catalog: located(label, () => catalogOf(entries(), files)), paths };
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
  const catalog = located(path, () => decodeCatalog(readFileSync(path, 'utf8')));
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
  const isOurs = files.some((file) => file.endsWith(SHARDS));
  const beside = join(dirname(files[0]), CATALOG);
  if (isOurs && existsSync(beside)) return openCatalog(beside, []);
  ensure(!isOurs, `${dirname(files[0])} is incomplete: ${beside} is missing`);
  return indexShards(files, first);
}

/** Opens the file for each shard, so that a set holds no descriptor and needs no closing. */
export function shardReader(paths: string[]): ReadShard {
  let buffer = Buffer.alloc(0);
  return ([, file, start, length]) => {
    if (buffer.length < length) buffer = Buffer.allocUnsafeSlow(2 * length);
    return buffer.subarray(0, fileReader(paths[file])(buffer.subarray(0, length), start));
  };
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

/** Writes the shards in order as one file, with their catalog. */
export function writeRibbon(folder: string, catalog: Catalog, read: ReadShard): void {
  using writer = Writer.create(join(folder, SHARDS));
  for (const place of catalog.shards) writer.byteLine(read(place));
  writeFileSync(join(folder, CATALOG), encodeCatalog(inOneFile(catalog)));
}

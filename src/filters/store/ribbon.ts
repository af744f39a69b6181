/** Ribbon sets in files: a folder with a catalog, or just what the reducers wrote. */
import { closeSync, existsSync, openSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, withPlace } from '../../base/errors';
import { byteLines, fileChunks, rangeReader, readFully, readHead } from '../../base/lines';
import { filesOf } from '../../base/paths';
import { compareClasses, NOTE, unescapeField } from '../../base/text';
import { formatCount, sum } from '../../base/units';
import { writeFile } from '../../base/writer';
import {
  CATALOG,
  checkCover,
  decodeCatalog,
  encodeCatalog,
  looksLikeCatalog,
  SHARDS,
  type Catalog,
  type ShardPlace,
} from '../ribbon/catalog';
import type { ReadShard } from '../ribbon/router';
import { RibbonSet } from '../ribbon/set';
import { looksLikeShard, settingsText, ShardLine, type Settings } from '../ribbon/shard';
import { CLASS_NOTE, TOTALS_NOTE, type ClassTotals, type Totals } from '../tasks/ribbon/lines';

/** A catalog, and the paths of its files. */
export interface StoredRibbon {
  catalog: Catalog;
  paths: string[];
}

function addUp<T extends object>(sofar: T | undefined, json: string): T {
  const more = /^\{("\w+":\d+,?)+\}$/.test(json) && (JSON.parse(json) as Record<string, number>);
  expect(more !== false, 'a note is damaged');
  for (const [name, amount] of Object.entries(sofar ?? {})) more[name] += amount as number;
  return more as T;
}

/** Catalogs the output of ribbon reducers, by reading it through. */
export function surveyShards(paths: string[], label: string): StoredRibbon {
  const shards: ShardPlace[] = [];
  const classes = new Map<string, ClassTotals>();
  let settings = undefined as Settings | undefined;
  let totals = undefined as Totals | undefined;
  let keys = 0;
  const take = (line: Buffer, file: number, start: number): void => {
    if (line.toString('latin1', 0, NOTE.length) !== NOTE) {
      const shard = new ShardLine(line);
      settings ??= shard.settings;
      expect(settingsText(shard.settings) === settingsText(settings), 'it mixes two builds');
      keys += shard.shape.keys;
      return void shards.push([shard.name, file, start, line.length]);
    }
    const note = line.toString();
    const [, first, second = ''] = note.split('\t');
    if (note.startsWith(TOTALS_NOTE)) totals = addUp(totals, first);
    if (note.startsWith(CLASS_NOTE)) classes.set(first, addUp(classes.get(first), second));
  };
  try {
    const files = paths.map((path, file) => {
      let bytes = 0;
      for (const line of byteLines(fileChunks(path))) {
        if (line.length > 0) take(line, file, bytes);
        bytes += line.length + 1;
      }
      return { name: SHARDS, bytes };
    });
    checkCover(shards);
    expect(
      settings !== undefined && totals?.keys === keys,
      "it is incomplete: it lacks a reducer's last lines",
    );
    const named = [...classes].map(([name, each]) => ({ class: unescapeField(name), ...each }));
    named.sort((a, b) => compareClasses(a.class, b.class));
    return { catalog: { settings, totals, classes: named, files, shards }, paths };
  } catch (error) {
    throw withPlace(error, label);
  }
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
      const size = statSync(file, { throwIfNoEntry: false })?.size;
      expect(size !== undefined, `${dirname(path)} is incomplete: ${file} is missing`);
      expect(
        size === bytes,
        `${file} has ${formatCount(size)} bytes and should have ${formatCount(bytes)}, so it is damaged or cut short`,
      );
      return file;
    }),
  };
}

/** Whether a file opens with a shard, perhaps after notes. */
function holdsShards(path: string): boolean {
  const head = readHead(path, 16);
  if (!head.toString('latin1').startsWith(NOTE)) return looksLikeShard(head);
  for (const line of byteLines(fileChunks(path))) {
    if (line.toString('latin1', 0, NOTE.length) !== NOTE) return looksLikeShard(line);
  }
  return false;
}

/** The ribbon set at these paths, if that is what they hold: a folder, a catalog or reducers' output. */
function findRibbon([first, ...others]: string[]): StoredRibbon | undefined {
  if (existsSync(join(first, CATALOG))) return openCatalog(join(first, CATALOG), []);
  const isFile = statSync(first).isFile();
  if (isFile && looksLikeCatalog(readHead(first, 64).toString())) return openCatalog(first, others);
  const files = [first, ...others].flatMap(filesOf).filter((file) => statSync(file).isFile());
  if (!files.some(holdsShards)) return undefined;
  const isOurs = files.some((file) => file.endsWith(SHARDS));
  const beside = join(dirname(files[0]), CATALOG);
  if (isOurs && existsSync(beside)) return openCatalog(beside, []);
  expect(!isOurs, `${dirname(files[0])} is incomplete: ${beside} is missing`);
  return surveyShards(files, first);
}

/** Opens the file for each shard, so that a set holds no descriptor and needs no closing. */
function shardReader(paths: string[]): ReadShard {
  let room = Buffer.alloc(0);
  return ([, file, start, length]) => {
    if (room.length < length) room = Buffer.allocUnsafeSlow(2 * length);
    const fd = openSync(paths[file], 'r');
    try {
      return readFully(rangeReader(fd, start, start + length), room.subarray(0, length));
    } finally {
      closeSync(fd);
    }
  };
}

const stores = new WeakMap<RibbonSet, StoredRibbon>();

export function openRibbon(paths: string[], cacheBytes?: number): RibbonSet | undefined {
  const stored = findRibbon(paths);
  const set =
    stored && new RibbonSet(stored.catalog, paths[0], shardReader(stored.paths), cacheBytes);
  if (set) stores.set(set, stored);
  return set;
}

export function requireRibbon(paths: string[], cacheBytes?: number): RibbonSet {
  const set = openRibbon(paths, cacheBytes);
  expect(set !== undefined, `${paths[0]} is not a ribbon set`);
  return set;
}

/** Where an opened set lies. */
export function storeOf(set: RibbonSet): StoredRibbon {
  const stored = stores.get(set);
  expect(stored !== undefined, 'this ribbon set was not read from files');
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

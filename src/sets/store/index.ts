import {
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ensure, kindOf } from '../../base/errors';
import { readHead } from '../../base/lines';
import { checkLoadOptions, checkTold, type StoredFilters } from '../bloom/decode';
import { BloomFilter } from '../bloom/filter';
import { FilterSet } from '../bloom/filter-set';
import { SINGLE_CLASS } from '../formats/format';
import { FORMATS } from '../formats';
import type { LoadOptions } from '../keys/options';
import { looksLikePiece } from '../bloom/pieces';
import { RibbonSet } from '../ribbon/set';
import { belongsToSet, openFolder, openListedFile, writeFolder } from './folder';
import { openForeignFile } from './foreign-file';
import { openPiecesFile, writePiecesFile } from './pieces-file';
import { openRibbon, requireRibbon, storeOf, writeRibbon } from './ribbon';
import { combine, readStored } from './stored';

/** Enough for the longest key of a piece, and the version after it. */
const HEAD_BYTES = 16384;

export function isPiecesFile(path: string): boolean {
  return looksLikePiece(readHead(path, HEAD_BYTES));
}

function open(path: string, options: LoadOptions): StoredFilters {
  const stats = statSync(path);
  if (stats.isDirectory()) return openFolder(path);
  if (stats.size === 0) return combine([]);
  if (isPiecesFile(path)) return openPiecesFile(path);
  return openListedFile(path) ?? openForeignFile(path, options);
}

/** Opens folders and files that together make one set. */
export function openFilters(paths: string[], options: LoadOptions = {}): StoredFilters {
  const stored = combine(paths.map((path) => open(path, options)));
  ensure(stored.headers.length > 0, `${paths[0]} is empty: it holds no filter`);
  checkTold(paths[0], stored.headers[0], options);
  return stored;
}

/** A path as a caller of the library gave it. */
function pathOf(given: string | URL): string {
  if (given instanceof URL) return fileURLToPath(given);
  ensure(typeof given === 'string', `a path is a string or a file URL, not ${kindOf(given)}`);
  return given;
}

/** Reads a folder that `run`, `build` or `merge` wrote, or one filter file of any format. */
export function loadFilters(place: string | URL, options: LoadOptions = {}): FilterSet {
  const path = pathOf(place);
  return openRibbonAsTold(path, options) ?? readStored(openFilters([path], options));
}

/** @internal The ribbon set at `path`, if it holds one. The options must agree with it. */
export function openRibbonAsTold(path: string, options: LoadOptions): RibbonSet | undefined {
  checkLoadOptions(options);
  const ribbon = openRibbon([path]);
  if (ribbon) checkTold(path, ribbon.keyEncoding, options);
  return ribbon;
}

/** Opens a ribbon set. Its shards are read as keys need them. */
export function loadRibbon(path: string | URL): RibbonSet {
  return requireRibbon([pathOf(path)]);
}

/** Reads a file that holds a single filter. */
export function loadFilter(path: string | URL, options: LoadOptions = {}): BloomFilter {
  const set = loadFilters(path, options);
  ensure(!(set instanceof RibbonSet), `${pathOf(path)} is a ribbon set; read it with loadRibbon`);
  const single = set.classes.length === 1 && !set.hasCascades();
  ensure(single, `${pathOf(path)} holds several filters; read it with loadFilters`);
  return set.filter(set.classes[0]);
}

/** Lets `write` make a file or folder beside `path`, and moves it there once it is whole. */
function writeWhole(path: string, write: (draft: string) => void): void {
  const draft = `${path.replace(/\/+$/, '')}.${process.pid}.draft`;
  try {
    write(draft);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** Writes one filter as one file, in its format's own layout. An existing file is replaced. */
export function saveFilter(place: string | URL, filter: BloomFilter): void {
  const path = pathOf(place);
  ensure(filter instanceof BloomFilter, 'saveFilter takes a path and a BloomFilter');
  ensure(
    !belongsToSet(path),
    `${path} is part of a set, which would no longer open; save the filter elsewhere, or the whole set with saveFilters`,
  );
  writeWhole(path, (draft) => {
    if (FORMATS[filter.format].file) writeFileSync(draft, filter.toBytes());
    else writePiecesFile(draft, new FilterSet([[SINGLE_CLASS, filter]]));
  });
}

/** Writes a set as a new folder, which the commands take as FILTERS. */
export function saveFilters(place: string | URL, set: FilterSet): void {
  const folder = pathOf(place);
  ensure(set instanceof FilterSet, 'saveFilters takes a path and a FilterSet');
  const isFree =
    !existsSync(folder) || (statSync(folder).isDirectory() && readdirSync(folder).length === 0);
  ensure(isFree, `${folder} exists; saveFilters writes only a new folder`);
  writeWhole(folder, (draft) => {
    mkdirSync(draft, { recursive: true });
    if (set instanceof RibbonSet) writeRibbon(draft, storeOf(set));
    else writeFolder(draft, set);
  });
}

import { mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { expect, UsageError } from '../../base/errors';
import { readHead } from '../../base/lines';
import type { BloomFilter } from '../bloom/filter';
import { FilterSet, SINGLE_CLASS } from '../bloom/filter-set';
import { FORMATS, type Keying } from '../bloom/formats';
import { looksLikePiece } from '../bloom/pieces';
import { RibbonSet } from '../ribbon/set';
import { openFolder, openListedFile, writeFolder } from './folder';
import { openForeignFile, type LoadOptions } from './foreign-file';
import { openPiecesFile, writePiecesFile } from './pieces-file';
import { openRibbon, requireRibbon, storeOf, writeRibbon } from './ribbon';
import { combine, readStored, type Stored } from './stored';

/** Enough for the longest key of a piece, and the version after it. */
const HEAD_BYTES = 16384;

export function isPiecesFile(path: string): boolean {
  return looksLikePiece(readHead(path, HEAD_BYTES));
}

function open(path: string, options: LoadOptions): Stored {
  const stats = statSync(path);
  if (stats.isDirectory()) return openFolder(path);
  if (stats.size === 0) return combine([]);
  if (isPiecesFile(path)) return openPiecesFile(path);
  return openListedFile(path) ?? openForeignFile(path, options);
}

/** Opens folders and files that together make one set. */
export function openFilters(paths: string[], options: LoadOptions = {}): Stored {
  const stored = combine(paths.map((path) => open(path, options)));
  expect(stored.headers.length > 0, `${paths[0]} is empty: it holds no filter`);
  checkTold(paths[0], stored.headers[0], options);
  return stored;
}

function checkTold(path: string, { keyType, ignoreCase }: Keying, told: LoadOptions): void {
  if (told.ignoreCase && !ignoreCase)
    throw new UsageError(`${path} tells capitals from small letters; build it with --ignore-case`);
  if (told.keyType === undefined || told.keyType === keyType) return;
  throw new UsageError(`${path} has keys of type ${keyType}, not ${told.keyType}`);
}

/** Reads a folder that `run`, `build` or `merge` wrote, or one filter file of any format. */
export function loadFilters(path: string, options: LoadOptions = {}): FilterSet {
  const ribbon = openRibbon([path]);
  if (ribbon) checkTold(path, ribbon.keying, options);
  return ribbon ?? readStored(openFilters([path], options));
}

/** Opens a ribbon set. Its shards are read as keys need them. */
export function loadRibbon(path: string): RibbonSet {
  return requireRibbon([path]);
}

/** Reads a file that holds a single filter. */
export function loadFilter(path: string, options: LoadOptions = {}): BloomFilter {
  const set = loadFilters(path, options);
  const single = set.classes.length === 1 && !set.hasCascades();
  expect(single, `${path} holds several filters; read it with loadFilters`);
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
export function saveFilter(path: string, filter: BloomFilter): void {
  const codec = FORMATS[filter.format].file;
  writeWhole(path, (draft) => {
    if (codec) writeFileSync(draft, codec.encode({ ...filter.spec, bits: filter.bits }));
    else writePiecesFile(draft, new FilterSet([[SINGLE_CLASS, filter]]));
  });
}

/** Writes a set as a new folder, which the commands take as FILTERS. */
export function saveFilters(folder: string, set: FilterSet): void {
  writeWhole(folder, (draft) => {
    mkdirSync(draft, { recursive: true });
    if (set instanceof RibbonSet) writeRibbon(draft, storeOf(set));
    else writeFolder(draft, set);
  });
}

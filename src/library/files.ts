import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ensure, kindOf } from '../base/errors';
import { replaceWhole } from '../base/replace';
import { BloomFilter } from '../sets/bloom/filter';
import { RIBBON, type LoadOptions } from '../sets/formats/format';
import { followSet, openSet } from '../sets/store';
import { belongsToSet, writeFolder } from '../sets/store/folder';
import { Follower, openStamped } from '../sets/store/follower';
import { requireRibbon, writeRibbon } from '../sets/store/ribbon';
import { FilterSet, RibbonSet } from './filter-set';

/** A path as a caller of the library gave it. */
function pathOf(given: string | URL): string {
  if (given instanceof URL) return fileURLToPath(given);
  ensure(typeof given === 'string', `a path is a string or a file URL, not ${kindOf(given)}`);
  return given;
}

/** A set that is read later must not depend on the working folder. */
function absolutePathOf(given: string | URL): string {
  return resolve(pathOf(given));
}

/** Reads a folder that `run`, `build` or `merge` wrote, or one filter file of any format. */
export function loadFilters(place: string | URL, options: LoadOptions = {}): FilterSet {
  const set = followSet([absolutePathOf(place)], options);
  return set instanceof Follower ? new RibbonSet(set) : new FilterSet(set);
}

/** Opens a ribbon set. Its pages are read as keys need them, and it follows the set through changes. */
export function loadRibbon(place: string | URL): RibbonSet {
  const path = absolutePathOf(place);
  return new RibbonSet(new Follower([path], ...openStamped(path, () => requireRibbon([path]))));
}

/** Reads a file that holds a single filter. */
export function loadFilter(place: string | URL, options: LoadOptions = {}): BloomFilter {
  const path = pathOf(place);
  const set = openSet([path], options);
  ensure(set.format !== RIBBON, `${path} is a ribbon set; read it with loadRibbon`);
  const isOne = set.classes.length === 1 && !set.isExact;
  ensure(isOne, `${path} holds several filters; read it with loadFilters`);
  return set.filter(set.classes[0]);
}

/** Writes one filter as one file, in its format's own layout. An existing file is replaced. */
export function saveFilter(place: string | URL, filter: BloomFilter): void {
  const path = pathOf(place);
  ensure(filter instanceof BloomFilter, 'saveFilter takes a path and a BloomFilter');
  ensure(
    !belongsToSet(path),
    `${path} is part of a set, which would no longer open; save the filter elsewhere, or the whole set with saveFilters`,
  );
  replaceWhole(path, (temporary) => writeFileSync(temporary, filter.toBytes()));
}

/** Writes a set as a new folder, which the commands take as FILTERS. */
export function saveFilters(place: string | URL, set: FilterSet): void {
  const folder = pathOf(place);
  ensure(set instanceof FilterSet, 'saveFilters takes a path and a FilterSet');
  const isFree =
    !existsSync(folder) || (statSync(folder).isDirectory() && readdirSync(folder).length === 0);
  ensure(isFree, `${folder} exists; saveFilters writes only a new folder`);
  const { inner } = set;
  replaceWhole(folder, (temporary) => {
    mkdirSync(temporary, { recursive: true });
    if (inner.format === RIBBON) writeRibbon(temporary, inner.catalog, inner.read);
    else writeFolder(temporary, inner);
  });
}

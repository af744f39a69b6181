import { list, required, type Values } from '../../base/flags';
import type { StoredFilters } from '../../sets/bloom/decode';
import type { FilterSet } from '../../sets/bloom/filter-set';
import type { KeyEncoding } from '../../sets/formats';
import { LOAD_FLAGS, loadOptions } from '../flags';
import { openFilters } from '../../sets/store';
import { headed, readStored } from '../../sets/store/stored';
import { Scanner } from '../rows/key-reader';

export const FILTERS_FLAG = {
  filters: required(list('A folder or a file of filters; several make one set')),
  /** The files of the ribbon set whose catalog `--filters` names, where an engine has renamed them. */
  shards: list(),
  ...LOAD_FLAGS,
};

export type FiltersFlags = Values<typeof FILTERS_FLAG>;

export function filterPaths({ filters, shards }: FiltersFlags): string[] {
  return [...filters, ...shards];
}

/** Filters read straight into the memory of the scanner that will probe them. */
export interface ResidentSet {
  scanner: Scanner;
  set: FilterSet;
  keyEncoding: KeyEncoding;
  /** A class's place in the set. One that has no filter comes last, a stranger to all of them. */
  idOf: (className: string) => number;
}

function residentOf(stored: StoredFilters, rows?: number): ResidentSet {
  const scanner = new Scanner({ specs: stored.headers, rows });
  const set = readStored(stored, (spec) => scanner.allocate(spec));
  const ids = new Map(set.classes.map((name, id) => [name, id]));
  return {
    scanner,
    set,
    keyEncoding: stored.headers[0],
    idOf: (name) => ids.get(name) ?? ids.size,
  };
}

export function loadResident(flags: FiltersFlags, rows?: number): ResidentSet {
  return residentOf(openFilters(filterPaths(flags), loadOptions(flags)), rows);
}

export function copyResident(set: FilterSet): ResidentSet {
  const filters = headed(set);
  return residentOf({
    headers: filters.map(({ header }) => header),
    fill: (rooms) => rooms.forEach((room, i) => room.set(filters[i].bits)),
  });
}

import type { FilterSet } from '../bloom/filter-set';
import { checkKeying, type Keying } from '../bloom/formats';
import { openFilters } from '../store';
import { readStored } from '../store/stored';
import { required } from '../streaming/task';
import { Scanner } from '../tables/scanner';

export const FILTERS_FLAG = {
  filters: { type: 'string', multiple: true },
  /** The files of the ribbon set whose catalog `--filters` names, where an engine has renamed them. */
  shards: { type: 'string', multiple: true },
} as const;

export interface FiltersFlags {
  filters?: string[];
  shards?: string[];
  format?: string;
  'key-type'?: string;
}

export function filterPaths({ filters, shards = [] }: FiltersFlags): string[] {
  return [...required(filters, 'filters'), ...shards];
}

/** Filters read straight into the memory of the scanner that will probe them. */
export interface ResidentSet {
  scanner: Scanner;
  set: FilterSet;
  keying: Keying;
  /** A class's place in the set. One that has no filter comes last, a stranger to all of them. */
  idOf: (className: string) => number;
}

export function loadResident(flags: FiltersFlags, rows?: number): ResidentSet {
  const told = checkKeying(flags.format, flags['key-type']);
  const stored = openFilters(filterPaths(flags), {
    format: flags.format === undefined ? undefined : told.format,
    keyType: flags['key-type'] === undefined ? undefined : told.keyType,
  });
  const scanner = new Scanner({ specs: stored.headers, rows });
  const set = readStored(stored, (spec) => scanner.allocate(spec));
  const ids = new Map(set.classes.map((name, id) => [name, id]));
  return { scanner, set, keying: stored.headers[0], idOf: (name) => ids.get(name) ?? ids.size };
}

import { expect } from '../../base/errors';
import { quote } from '../../base/text';
import { claimed } from '../bloom/cascade';
import type { FilterSet } from '../bloom/filter-set';
import { HASHING } from '../ribbon/prober';
import { CLOSED_MEANS, RibbonSet } from '../ribbon/set';
import { openRibbon } from '../store/ribbon';
import { probing } from './keyed-input';
import { filterPaths, loadResident, type FiltersFlags } from './resident';
import { Scanner, type KeyOptions } from './scanner';

/** A set that outgrows its cache is read through for each batch, so batches are large. */
const RIBBON_ROWS = 2 ** 19;

/** Asks a set of any format whether it may hold keys. */
export interface Membership {
  scanner: Scanner;
  keys: KeyOptions;
  /** For each row of the scanner's batch, 1 if it may. */
  held: () => Uint8Array;
}

/** Throws unless the set can tell members of these classes from strangers. */
export function checkMembership(set: FilterSet, only: string[] = []): void {
  const isClosed = set instanceof RibbonSet && set.closed;
  expect(
    !isClosed,
    `a closed set cannot filter, since it ${CLOSED_MEANS}; build it without --closed`,
  );
  for (const name of only)
    expect(set.classes.includes(name), `there is no filter for class ${quote(name)}`);
}

function ribbonMembership(set: RibbonSet, only?: string[]): Membership {
  checkMembership(set, only);
  const scanner = new Scanner({ specs: [HASHING], rows: RIBBON_ROWS });
  const isAsked = (name: string): boolean => only?.includes(name) ?? true;
  const held = (): Uint8Array => {
    const flags = new Uint8Array(scanner.count);
    set
      .classesOf(scanner.digests(HASHING))
      .forEach((classes, row) => (flags[row] = Number(classes.some(isAsked))));
    return flags;
  };
  return { scanner, keys: { keying: set.keying }, held };
}

/** With `only`, just those classes are asked. */
export function loadMembership(flags: FiltersFlags, only?: string[]): Membership {
  const ribbon = openRibbon(filterPaths(flags));
  if (ribbon) return ribbonMembership(ribbon, only);
  const { scanner, set } = loadResident(flags);
  const cascades = (only ?? set.classes).map((name) => set.levels(name));
  const held = (): Uint8Array => {
    const flags = new Uint8Array(scanner.count);
    for (const levels of cascades)
      for (const row of claimed(scanner, levels, scanner.all())) flags[row] = 1;
    return flags;
  };
  return { scanner, keys: probing(set, () => only ?? set.classes), held };
}

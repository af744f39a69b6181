import { ensure } from '../../base/errors';
import { quote } from '../../base/text';
import type { FilterSet } from '../../sets/bloom/filter-set';
import { CLOSED_MEANS, RibbonSet } from '../../sets/ribbon/set';
import { openRibbon } from '../../sets/store/ribbon';
import { askableFilters, askableRibbon, type Askable } from './answers';
import { filterPaths, loadResident, type FiltersFlags } from './resident';

/** Throws unless the set can tell members of these classes from strangers. */
export function checkMembership(set: FilterSet, only: string[] = []): void {
  const isClosed = set instanceof RibbonSet && set.closed;
  ensure(
    !isClosed,
    `a closed set cannot filter, since it ${CLOSED_MEANS}; build it without --closed`,
  );
  for (const name of only)
    ensure(set.classes.includes(name), `there is no filter for class ${quote(name)}`);
}

export function loadAskable(flags: FiltersFlags, only: string[] = []): Askable {
  const ribbon = openRibbon(filterPaths(flags));
  return ribbon
    ? askableRibbon(ribbon)
    : askableFilters(loadResident(flags), only.length > 0 ? only : undefined);
}

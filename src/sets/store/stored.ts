import { sum } from '../../base/units';
import type { StoredFilters } from '../bloom/decode';
import { FilterSet } from '../bloom/filter-set';
import { byteLength, type FilterSpec } from '../formats/format';
import { checkTotalBytes } from '../formats';
import type { Header } from '../bloom/pieces';

export function combine(parts: StoredFilters[]): StoredFilters {
  const headers = parts.flatMap((part) => part.headers);
  checkTotalBytes(sum(headers.map(byteLength)));
  return {
    headers,
    fill(rooms) {
      const left = [...rooms];
      for (const part of parts) part.fill(left.splice(0, part.headers.length));
    },
  };
}

export function readStored(
  stored: StoredFilters,
  allocate?: (spec: FilterSpec) => Uint8Array,
): FilterSet {
  return FilterSet.fromStored(stored, allocate);
}

/** Every filter of a set, with the header under which it is stored. */
export function headed(set: FilterSet): { header: Header; bits: Uint8Array }[] {
  return set.headed();
}

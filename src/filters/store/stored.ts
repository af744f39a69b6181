import { expect } from '../../base/errors';
import { quote } from '../../base/text';
import { sum } from '../../base/units';
import { BloomFilter } from '../bloom/filter';
import { FilterSet } from '../bloom/filter-set';
import { byteLength, type FilterSpec } from '../bloom/format';
import { checkSpec, checkTotalBytes } from '../bloom/formats';
import type { Header } from '../bloom/pieces';

/** Filters on disk whose sizes are known and whose bits are not yet read. */
export interface Stored {
  headers: Header[];
  /** Reads and checks the bits of each filter into zeroed room, given in the order of `headers`. */
  fill(rooms: Uint8Array[]): void;
}

export function combine(parts: Stored[]): Stored {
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
  stored: Stored,
  allocate = (spec: FilterSpec): Uint8Array => new Uint8Array(byteLength(spec)),
): FilterSet {
  const rooms = stored.headers.map((header) => allocate(header));
  stored.fill(rooms);
  const cascades = new Map<string, BloomFilter[]>();
  const byLevel = [...stored.headers.entries()].sort(([, a], [, b]) => a.level - b.level);
  for (const [i, header] of byLevel) {
    const levels = cascades.get(header.class) ?? [];
    const problem = header.level < levels.length ? 'has two filters' : 'lacks a level';
    expect(header.level === levels.length, `class ${quote(header.class)} ${problem}`);
    levels.push(new BloomFilter(checkSpec(header), rooms[i], header.n, header.p));
    cascades.set(header.class, levels);
  }
  return new FilterSet(cascades);
}

/** Every filter of a set, with the header under which it is stored. */
export function headed(set: FilterSet): { header: Header; bits: Uint8Array }[] {
  const filters = sum(set.classes.map((name) => set.levels(name).length));
  return set.classes.flatMap((name) =>
    set.levels(name).map(({ spec, bits, n, fpp }, level) => ({
      header: { class: name, level, ...spec, n, p: fpp, filters },
      bits,
    })),
  );
}

import { checksum } from '../base/bytes';
import { sum } from '../base/units';
import type { KeyType } from '../table/key-types';
import type { BloomSet } from '../sets/bloom/set';
import { RIBBON, type SetFormat } from '../sets/formats/format';
import { encodeCatalog } from '../sets/ribbon/catalog';
import type { Ribbon } from '../sets/ribbon/set';

/** A set's figures, as the service shows them. */
export interface About {
  format: SetFormat;
  classes: readonly string[];
  /** For Bloom filters, the rows that were added; null where their files do not say. */
  keys: number | null;
  bytes: number;
  keyType: KeyType;
  p: number | null;
  closed: boolean;
  /** A digest of its content. */
  version: string;
}

function contentOf(set: BloomSet | Ribbon): Pick<About, 'keys' | 'version'> {
  if (set.format === RIBBON)
    return { keys: set.catalog.totals.keys, version: checksum(encodeCatalog(set.catalog)) };
  const counts = set.classes.map((name) => set.filter(name).n ?? NaN);
  const filters = set
    .withHeaders()
    .map(({ header, bits }) => checksum(JSON.stringify(header), bits));
  return {
    keys: Number.isNaN(sum(counts)) ? null : sum(counts),
    version: checksum(filters.join()),
  };
}

export function aboutSet(set: BloomSet | Ribbon): About {
  const { format, classes, bytes, keyEncoding, fpp: p, closed } = set;
  const { keys, version } = contentOf(set);
  return { format, classes, keys, bytes, keyType: keyEncoding.keyType, p, closed, version };
}

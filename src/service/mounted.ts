import type { FilterSet } from '../library/filter-set';
import type { RemoteRibbon } from '../library/remote-ribbon';
import { aboutSet } from './about';
import type { Served } from './handler';

type LibrarySet = (FilterSet | RemoteRibbon) & { refresh?(): unknown };

/** Serves a set of the library. A worker runs only within a request, so requests do the refreshing. */
export function mounted(set: LibrarySet, refreshSeconds: number): Served {
  if (typeof set?.lookupMany !== 'function')
    throw new TypeError('createHandler takes a FilterSet, a RibbonSet or a RemoteRibbon');
  let refreshedAt = Date.now();
  let warning: string | undefined;
  const refreshIfDue = async (): Promise<void> => {
    if (Date.now() - refreshedAt < 1000 * refreshSeconds) return;
    refreshedAt = Date.now();
    try {
      await set.refresh?.();
      warning = undefined;
    } catch (error) {
      warning = `the earlier set is served: ${(error as Error).message}`;
    }
  };
  return {
    get keyType() {
      return set.inner.keyEncoding.keyType;
    },
    lookupMany: (keys) => refreshIfDue().then(() => set.lookupMany(keys)),
    health: () => refreshIfDue().then(() => ({ ...aboutSet(set.inner), warning })),
  };
}

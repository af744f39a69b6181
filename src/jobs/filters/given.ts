import { join, resolve } from 'node:path';
import { isRemote, packagePath } from '../../base/paths';
import type { FilterSet } from '../../bloom/filter-set';
import { checksum } from '../../bloom/pieces';
import type { Chain } from '../../chain/chain';
import { localCopy } from '../../chain/locate';
import { shellCommand } from '../../engines/host';
import { encodeCatalog } from '../../ribbon/catalog';
import { RibbonSet } from '../../ribbon/set';
import { storeOf } from '../../ribbon/store';
import { loadFilters } from '../../store';
import type { LoadOptions } from '../../store/foreign-file';
import { writePiecesFile } from '../../store/pieces-file';
import { headed } from '../../store/stored';

/** Checks the user's FILTERS, and makes them the dataset `filters`: one file, whatever they were. */
export async function provideFilters(
  chain: Chain,
  path: string,
  options: LoadOptions,
): Promise<FilterSet> {
  const { workspace } = chain;
  const { host, folder } = workspace;
  workspace.refuseInsideOutput(path);
  const set = loadFilters(await localCopy(path, workspace), options);
  const file = join(folder, 'given-filters');
  if (set instanceof RibbonSet) {
    const { catalog, paths } = storeOf(set);
    host.write(file, [encodeCatalog(catalog).trimEnd()]);
    chain.provide('filters', file, catalog);
    paths.forEach((shards, i) => chain.provide(`shards${i}`, resolve(shards), catalog.settings));
    return set;
  }
  if (host.dryRun) {
    const args = [
      'stage',
      'filters',
      isRemote(path) ? path : resolve(path),
      file,
      JSON.stringify(options),
      `--engine=${workspace.options.engine}`,
    ];
    host.print(
      shellCommand({ program: process.execPath, args: [packagePath('dist', 'cli.js'), ...args] }),
    );
  } else writePiecesFile(file, set);
  chain.provide(
    'filters',
    file,
    headed(set).map(({ header, bits }) => [header, checksum(bits)]),
  );
  return set;
}

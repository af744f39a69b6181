import { join, resolve } from 'node:path';
import type { Values } from '../../base/flags';
import type { CLUSTER_FLAGS } from '../../engines/flags';
import { Files } from '../../files';
import type { Chain } from '../../steps/chain';
import { printStaging } from '../../steps/dry-run';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import type { FilterSet } from '../bloom/filter-set';
import { checksum } from '../bloom/pieces';
import { loadOptions, type LOAD_FLAGS } from '../flags';
import { encodeCatalog } from '../ribbon/catalog';
import { RibbonSet } from '../ribbon/set';
import { loadFilters } from '../store';
import type { LoadOptions } from '../store/foreign-file';
import { writePiecesFile } from '../store/pieces-file';
import { storeOf } from '../store/ribbon';
import { headed } from '../store/stored';

/** Checks the user's FILTERS, and makes them the dataset `filters`: one file, whatever they were. */
export async function provideFilters(
  chain: Chain,
  path: string,
  options: LoadOptions,
): Promise<FilterSet> {
  const { workspace } = chain;
  const { host, folder } = workspace;
  workspace.protect(path);
  const set = loadFilters(await workspace.fetch(path), options);
  const file = join(folder, 'given-filters');
  if (set instanceof RibbonSet) {
    const { catalog, paths } = storeOf(set);
    host.write(file, [encodeCatalog(catalog).trimEnd()]);
    chain.provide('filters', file, catalog);
    paths.forEach((shards, i) => chain.provide(`shards${i}`, resolve(shards), catalog.settings));
    return set;
  }
  if (host.dryRun) printStaging(workspace, 'filters', path, file, options);
  else writePiecesFile(file, set);
  chain.provide(
    'filters',
    file,
    headed(set).map(({ header, bits }) => [header, checksum(bits)]),
  );
  return set;
}

/** Loads FILTERS for a command that runs no steps. */
export async function givenFilters(
  path: string,
  flags: Values<typeof LOAD_FLAGS & typeof CLUSTER_FLAGS>,
): Promise<FilterSet> {
  const load = (here: string): FilterSet => loadFilters(here, loadOptions(flags));
  const here = Files.here(path);
  return here === undefined
    ? withWorkspace('load', jobOptions(flags), async (workspace) =>
        load(await workspace.fetch(path)),
      )
    : load(here);
}

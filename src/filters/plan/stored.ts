import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { checksum } from '../../base/bytes';
import { withPlace } from '../../base/errors';
import type { Values } from '../../base/flags';
import type { CLUSTER_FLAGS } from '../../engines/flags';
import { Files } from '../../files';
import { childOf } from '../../files/file-system';
import type { Chain } from '../../steps/chain';
import { printStaging } from '../../steps/dry-run';
import { jobOptions } from '../../steps/flags';
import { withWorkspace, type Workspace } from '../../steps/workspace';
import type { FilterSet } from '../../sets/bloom/filter-set';
import type { LoadOptions } from '../../sets/keys/options';
import { loadOptions, type LOAD_FLAGS } from '../flags';
import { CATALOG, decodeCatalog, encodeCatalog, type Catalog } from '../../sets/ribbon/catalog';
import { RibbonSet } from '../../sets/ribbon/set';
import { loadFilters } from '../../sets/store';
import { writePiecesFile } from '../../sets/store/pieces-file';
import { checkSize, ribbonLink, storeOf } from '../../sets/store/ribbon';
import { headed } from '../../sets/store/stored';

/** FILTERS as a path of this machine. Of a remote ribbon set, only the catalog is fetched. */
async function reach(path: string, workspace: Workspace): Promise<string> {
  const { files, scratch } = workspace;
  const entries = Files.here(path) === undefined ? await files.hadoop.list(path) : undefined;
  const listed = entries?.find(({ name }) => name === CATALOG);
  if (!listed) return workspace.fetch(path);
  const text = await files.text(listed.path);
  let catalog: Catalog;
  try {
    catalog = decodeCatalog(text);
  } catch (error) {
    throw withPlace(error, listed.path);
  }
  const sizes = new Map(entries?.map(({ name, bytes }) => [name, bytes]));
  for (const { name, bytes } of catalog.files)
    checkSize(path, childOf(path, name), sizes.get(name), bytes);
  const link = join(scratch, `ribbon-${workspace.nextId()}`);
  writeFileSync(link, ribbonLink(path, catalog));
  return link;
}

/** Checks the user's FILTERS, and makes them the dataset `filters`: one file, whatever they were. */
export async function provideFilters(
  chain: Chain,
  path: string,
  options: LoadOptions,
): Promise<FilterSet> {
  const { workspace } = chain;
  const { host, folder } = workspace;
  workspace.protect(path);
  // Local tasks read a whole set anyway, and one copy serves them all.
  const here = await (workspace.options.engine === 'local'
    ? workspace.fetch(path)
    : reach(path, workspace));
  const set = loadFilters(here, options);
  const file = join(folder, 'given-filters');
  if (set instanceof RibbonSet) {
    const { catalog, paths, url } = storeOf(set);
    host.write(file, [url ? ribbonLink(url, catalog) : encodeCatalog(catalog).trimEnd()]);
    chain.provide('filters', file, catalog, [], url !== undefined);
    for (const [i, shards] of url ? [] : paths.entries())
      chain.provide(`shards${i}`, resolve(shards), catalog.settings);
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

/** Opens FILTERS for a command that runs no steps. A ribbon set reads its files only while `use` lasts. */
export async function withFilters(
  path: string,
  flags: Values<typeof LOAD_FLAGS & typeof CLUSTER_FLAGS>,
  use: (set: FilterSet) => void | Promise<void>,
): Promise<void> {
  const load = (here: string): FilterSet => loadFilters(here, loadOptions(flags));
  const here = Files.here(path);
  if (here !== undefined) return use(load(here));
  return withWorkspace('load', jobOptions(flags), async (workspace) =>
    use(load(await reach(path, workspace))),
  );
}

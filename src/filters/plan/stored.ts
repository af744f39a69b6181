import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { checksum } from '../../base/bytes';
import { located } from '../../base/errors';
import type { Values } from '../../base/flags';
import { childOf, packagePath } from '../../base/paths';
import type { CLUSTER_FLAGS } from '../../engines/flags';
import { readText } from '../../files/file-system';
import { isUrl } from '../../hadoop/protocol';
import { shellCommand } from '../../host/host';
import { RIBBON, type LoadOptions } from '../../sets/formats/format';
import { CATALOG, decodeCatalog, encodeCatalog } from '../../sets/ribbon/catalog';
import type { Ribbon } from '../../sets/ribbon/set';
import { openSet, type AnySet } from '../../sets/store';
import { writePiecesFile } from '../../sets/store/folder';
import { checkSize, ribbonLink } from '../../sets/store/ribbon';
import type { Chain } from '../../steps/chain';
import { jobOptions } from '../../steps/flags';
import { withWorkspace, type Workspace } from '../../steps/workspace';

/** FILTERS as a path of this machine. Of a remote ribbon set, only the catalog is fetched. */
export async function localPathOf(path: string, workspace: Workspace): Promise<string> {
  const { files } = workspace;
  const entries = isUrl(path) ? await files.hadoop.list(path) : undefined;
  const listed = entries?.find(({ name }) => name === CATALOG);
  if (!listed) return workspace.fetch(path);
  const text = await readText(files.hadoop, listed.path);
  const catalog = located(listed.path, () => decodeCatalog(text));
  const sizes = new Map(entries?.map(({ name, bytes }) => [name, bytes]));
  for (const { name, bytes } of catalog.files)
    checkSize(path, childOf(path, name), sizes.get(name), bytes);
  const link = workspace.scratchFile();
  writeFileSync(link, ribbonLink(path, catalog));
  return link;
}

const GIVEN = 'given-filters';

/** Makes its catalog the dataset `filters`, and each of its files on this machine another. */
export function provideRibbon(chain: Chain, set: Ribbon): Ribbon {
  const { host, folder } = chain.workspace;
  const { catalog, files: { paths = [], url } = {} } = set;
  const file = join(folder, GIVEN);
  host.write(file, [url ? ribbonLink(url, catalog) : encodeCatalog(catalog).trimEnd()]);
  chain.provide('filters', file, catalog, [], url !== undefined);
  for (const [i, shards] of url ? [] : paths.entries())
    chain.provide(`shards${i}`, resolve(shards), catalog.settings);
  return set;
}

/** Checks the user's FILTERS, and makes them the dataset `filters`: one file, whatever they were. */
export async function provideFilters(
  chain: Chain,
  path: string,
  options: LoadOptions,
): Promise<AnySet> {
  const { workspace } = chain;
  const { host, folder } = workspace;
  workspace.protect(path);
  // Local tasks read a whole set anyway, and one copy serves them all.
  const { engine } = workspace.options;
  const here = await (engine === 'local' ? workspace.fetch(path) : localPathOf(path, workspace));
  const set = openSet([here], options);
  if (set.format === RIBBON) return provideRibbon(chain, set);
  const file = join(folder, GIVEN);
  // The `stage` command does the same.
  const args = ['filters', isUrl(path) ? path : resolve(path), file, JSON.stringify(options)];
  const stage = [packagePath('dist', 'cli.js'), 'stage', ...args, `--engine=${engine}`];
  host.perform(
    () => shellCommand({ program: process.execPath, args: stage }),
    () => writePiecesFile(file, set),
  );
  const stamp = set.withHeaders().map(({ header, bits }) => [header, checksum(bits)]);
  chain.provide('filters', file, stamp);
  return set;
}

/** Gives FILTERS a path on this machine, for a command that runs no steps. It lasts as long as `use` does. */
export async function withFilters(
  path: string,
  flags: Values<typeof CLUSTER_FLAGS>,
  use: (here: string) => void | Promise<void>,
): Promise<void> {
  if (!isUrl(path)) return use(path);
  return withWorkspace('load', jobOptions(flags), async (workspace) =>
    use(await localPathOf(path, workspace)),
  );
}

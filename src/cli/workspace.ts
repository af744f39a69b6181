import { isRemote } from '../base/paths';
import type { FilterSet } from '../bloom/filter-set';
import { localCopy } from '../chain/locate';
import type { JobOptions } from '../chain/options';
import { Workspace } from '../chain/workspace';
import { loadFilters } from '../store';
import type { Given } from './command';
import { interruptible } from './command';
import { jobOptions, loadOptions, type CLUSTER_FLAGS, type LOAD_FLAGS } from './flags';

/** For a command that needs scratch space or HDFS, and runs no steps. */
export async function withWorkspace<T>(
  command: string,
  options: JobOptions,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const workspace = await Workspace.open(command, options, interruptible());
  try {
    return await work(workspace);
  } finally {
    await workspace.close(false);
  }
}

/** Loads FILTERS from this machine or from HDFS. */
export async function givenFilters(
  path: string,
  flags: Given<typeof LOAD_FLAGS & typeof CLUSTER_FLAGS>,
): Promise<FilterSet> {
  const options = loadOptions(flags);
  if (!isRemote(path)) return loadFilters(path, options);
  return withWorkspace('load', jobOptions(flags), async (workspace) =>
    loadFilters(await localCopy(path, workspace), options),
  );
}

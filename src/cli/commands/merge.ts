import { locate, UsageError } from '../../base/errors';
import { stdout } from '../../base/writer';
import { localCopy } from '../../chain/locate';
import { withFullPaths } from '../../jobs/filters';
import { describeBuilt } from '../../jobs/filters/measure';
import { warnOfOverfull } from '../../jobs/filters/overfull';
import { builtTable } from '../../report/summaries';
import { NO_MERGE, RibbonSet } from '../../ribbon/set';
import { loadFilters } from '../../store';
import { writeFolder } from '../../store/folder';
import { FilterSet, SINGLE_CLASS } from '../../bloom/filter-set';
import { command } from '../command';
import {
  CLUSTER_FLAGS,
  jobOptions,
  JSON_FLAG,
  LOAD_FLAGS,
  loadOptions,
  OUTPUT_FLAG,
  OVERWRITE_FLAG,
} from '../flags';
import { withWorkspace } from '../workspace';

/** Another system's file has no class. Its name stands in for one elsewhere, but here it would keep filters apart. */
function classless(set: FilterSet): FilterSet {
  if (set instanceof RibbonSet) throw new UsageError(NO_MERGE);
  const filter = set.filter(set.classes[0]);
  const foreign = set.classes.length === 1 && filter.n === null && filter.format !== 'mmh2';
  return foreign ? new FilterSet([[SINGLE_CLASS, filter]]) : set;
}

export const merge = command({
  name: 'merge',
  takes: 'FILTERS...',
  summary: 'Unite filters that were built with the same settings',
  flags: { ...OUTPUT_FLAG, ...OVERWRITE_FLAG, ...LOAD_FLAGS, ...JSON_FLAG, ...CLUSTER_FLAGS },
  examples: ['merge monday tuesday -o week', 'merge week wednesday -o week --overwrite'],
  run: ([first, ...others], flags) =>
    withWorkspace('merge', jobOptions(flags), async (workspace) => {
      const load = async (path: string): Promise<FilterSet> =>
        classless(loadFilters(await localCopy(path, workspace), loadOptions(flags)));
      let union = await load(first);
      for (const path of others) {
        const next = await load(path);
        try {
          union = union.merge(next);
        } catch (error) {
          throw locate(error, `${first} and ${path}`);
        }
      }
      const classes = describeBuilt(union, writeFolder(workspace.draft, union));
      await workspace.publish();
      warnOfOverfull(union);
      stdout.line(
        flags.json
          ? JSON.stringify({ classes: withFullPaths(classes, flags.output) })
          : builtTable(classes),
      );
    }),
});

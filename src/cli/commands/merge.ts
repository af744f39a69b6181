import { UsageError, withPlace } from '../../base/errors';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { FilterSet } from '../../sets/bloom/filter-set';
import { SINGLE_CLASS } from '../../sets/formats/format';
import { LOAD_FLAGS, loadOptions } from '../../filters/flags';
import { withFullPaths } from '../../filters/plan/keep';
import { describeBuilt } from '../../filters/plan/measure';
import { warnOfOverfull } from '../../filters/plan/overfull';
import { builtTable } from '../../filters/report/summaries';
import { NO_MERGE, RibbonSet } from '../../sets/ribbon/set';
import { loadFilters } from '../../sets/store';
import { writeFolder } from '../../sets/store/folder';
import { FOLDER_FLAGS } from '../../outputs/flags';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command } from './command';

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
  flags: { ...FOLDER_FLAGS, ...LOAD_FLAGS, ...CLUSTER_FLAGS },
  examples: ['merge monday tuesday -o week', 'merge week wednesday -o week --overwrite'],
  run: ([first, ...others], flags) =>
    withWorkspace('merge', jobOptions(flags), async (workspace) => {
      const load = async (path: string): Promise<FilterSet> =>
        classless(loadFilters(await workspace.fetch(path), loadOptions(flags)));
      let union = await load(first);
      for (const path of others) {
        const next = await load(path);
        try {
          union = union.merge(next);
        } catch (error) {
          throw withPlace(error, `${first} and ${path}`);
        }
      }
      const classes = describeBuilt(union, writeFolder(workspace.draft, union));
      await workspace.publish();
      warnOfOverfull(union);
      stdout.line(
        flags.json
          ? JSON.stringify({ classes: withFullPaths(classes, workspace) })
          : builtTable(classes),
      );
    }),
});

import { located, UsageError } from '../../base/errors';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { LOAD_FLAGS, loadOptions } from '../../filters/flags';
import { withFullPaths } from '../../filters/plan/keep';
import { describeBuilt } from '../../filters/plan/measure';
import { warnOfOverfull } from '../../filters/plan/overfull';
import { builtTable } from '../../filters/report/summaries';
import { FOLDER_FLAGS } from '../../outputs/flags';
import { BloomSet } from '../../sets/bloom/set';
import { RIBBON, SINGLE_CLASS } from '../../sets/formats/format';
import { NO_MERGE } from '../../sets/ribbon/set';
import { openSet, type AnySet } from '../../sets/store';
import { writeFolder } from '../../sets/store/folder';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command } from './command';

/** Another system's file is usually given its name as a class. Here it gets none, so that such files can be merged. */
function classless(set: AnySet): BloomSet {
  if (set.format === RIBBON) throw new UsageError(NO_MERGE);
  const filter = set.filter(set.classes[0]);
  const foreign = set.classes.length === 1 && filter.n === null && filter.format !== 'mmh2';
  return foreign ? new BloomSet(new Map([[SINGLE_CLASS, [filter]]])) : set;
}

export const merge = command({
  name: 'merge',
  takes: 'FILTERS...',
  summary: 'Unite filters that were built with the same settings',
  flags: { ...FOLDER_FLAGS, ...LOAD_FLAGS, ...CLUSTER_FLAGS },
  examples: ['merge monday tuesday -o week', 'merge week wednesday -o week --overwrite'],
  run: ([first, ...others], flags) =>
    withWorkspace('merge', jobOptions(flags), async (workspace) => {
      const load = async (path: string): Promise<BloomSet> =>
        classless(openSet([await workspace.fetch(path)], loadOptions(flags)));
      let union = await load(first);
      for (const path of others) {
        const next = await load(path);
        union = located(`${first} and ${path}`, () => union.merge(next));
      }
      const classes = describeBuilt(union, writeFolder(workspace.tempOutput, union));
      await workspace.publish();
      warnOfOverfull(union);
      const json = JSON.stringify({ classes: withFullPaths(classes, flags.output) });
      stdout.line(flags.json ? json : builtTable(classes));
    }),
});

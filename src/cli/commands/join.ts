import { pick, toggle } from '../../base/flags';
import { stdout } from '../../base/writer';
import { JOIN_SETTINGS, prepareJoin, runJoin } from '../../joins/plan';
import { explain } from '../../joins/plan/planner';
import { JOB_FLAGS, jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command, startJob } from './command';

export const join = command({
  name: 'join',
  takes: 'LARGE SMALL',
  summary: 'Join two tables',
  flags: {
    ...JOIN_SETTINGS,
    explain: toggle('Print the plan and its reason, and run nothing'),
    ...JOB_FLAGS,
  },
  examples: [
    'join title.basics.tsv title.ratings.tsv --on tconst --select tconst,originalTitle,averageRating',
    'join employees.csv departments.csv --on 3=1 --type left --explain',
  ],
  run(paths, flags) {
    const [settings, options] = [pick(JOIN_SETTINGS, flags), jobOptions(flags)];
    if (!flags.explain)
      return startJob(
        { name: 'join', results: ['result'], run: (chain) => runJoin(chain, paths, settings) },
        options,
      );
    return withWorkspace('explain', { ...options, output: undefined }, async (workspace) => {
      const { plan, sides } = await prepareJoin(paths, settings, workspace);
      stdout.line(
        flags.json
          ? JSON.stringify({ ...plan, type: settings.type, ...sides })
          : explain(plan, settings.type, sides),
      );
    });
  },
});

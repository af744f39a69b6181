import { toggle } from '../../base/flags';
import { stdout } from '../../base/writer';
import { JOIN_SETTINGS, prepareJoin, runJoin } from '../../joins/plan';
import { explain } from '../../joins/plan/planner';
import { withWorkspace } from '../../steps/workspace';
import { jobCommand } from './command';

export const join = jobCommand({
  name: 'join',
  takes: 'LARGE SMALL',
  summary: 'Join two tables',
  flags: { ...JOIN_SETTINGS, explain: toggle('Print the plan and its reason, and run nothing') },
  examples: [
    'join title.basics.tsv title.ratings.tsv --on tconst --select tconst,originalTitle,averageRating',
    'join employees.csv departments.csv --on 3=1 --type left --explain',
  ],
  results: ['result'],
  shortcut(paths, settings, options) {
    if (!settings.explain) return undefined;
    return withWorkspace('explain', { ...options, output: undefined }, async (workspace) => {
      const { plan, sides } = await prepareJoin(paths, settings, workspace);
      const json = JSON.stringify({ ...plan, type: settings.type, ...sides });
      stdout.line(options.json ? json : explain(plan, settings.type, sides));
    });
  },
  run: runJoin,
});

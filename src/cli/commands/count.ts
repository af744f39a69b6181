import { sum } from '../../base/units';
import { CLASS_FLAGS, STRATEGY_FLAG } from '../../filters/flags';
import { countsOf } from '../../filters/plan/built';
import { addInput } from '../../filters/plan/input';
import { keepCounts } from '../../filters/plan/keep';
import { countsTable } from '../../filters/report/summaries';
import { FOLDER_FLAGS } from '../../outputs/flags';
import { jobCommand } from './command';

export const count = jobCommand({
  name: 'count',
  takes: 'INPUT...',
  summary: 'Count the rows of each class',
  flags: { ...CLASS_FLAGS, ...STRATEGY_FLAG },
  output: FOLDER_FLAGS,
  examples: [
    'count title.ratings.tsv.gz -o counts',
    'count films.csv --key id --class genre -o counts',
  ],
  results: ['counts'],
  async run(chain, paths, settings) {
    await addInput(chain, paths, settings);
    await chain.run('count', settings);
    return async (rejected) => {
      const counts = await countsOf(chain);
      keepCounts(chain, counts);
      const classes = [...counts].map(([name, n]) => ({ class: name, n }));
      const json = JSON.stringify({ rows: sum(counts.values()), rejected, classes });
      return { summary: chain.workspace.options.json ? json : countsTable(classes) };
    };
  },
});

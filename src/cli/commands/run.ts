import { BUILD_FLAGS, checkBuild, CLASS_FLAGS, SAMPLE_FLAGS } from '../../filters/flags';
import { runBuild } from '../../filters/plan/built';
import { addInput, building } from '../../filters/plan/input';
import { keepFilters, keepResult, keepRibbon } from '../../filters/plan/keep';
import { measure } from '../../filters/plan/measure';
import { FOLDER_FLAGS } from '../../outputs/flags';
import { RIBBON } from '../../sets/formats/format';
import { jobCommand } from './command';

export const run = jobCommand({
  name: 'run',
  takes: 'INPUT...',
  summary: 'Count, build a filter for each class, and measure its error',
  flags: { ...CLASS_FLAGS, ...BUILD_FLAGS, ...SAMPLE_FLAGS },
  output: FOLDER_FLAGS,
  examples: [
    'run title.ratings.tsv.gz -o out',
    'run users.csv --key email --class country -p 0.01 --exact -o out',
    'run hdfs:///data/ratings.tsv --engine hadoop --reducers 2 -o out',
  ],
  results: ['counts', 'filters', 'scores', 'ribbon'],
  async run(chain, paths, settings) {
    checkBuild(settings);
    await addInput(chain, paths, settings, building(settings));
    await runBuild(chain, 'run', settings);
    return async (rejected) => {
      if (settings.format === RIBBON)
        return keepResult(chain, await keepRibbon(chain, rejected), settings);
      const [set, classes] = await keepFilters(chain, settings);
      return keepResult(
        chain,
        await measure(chain, set, classes, { ...settings, rejected }),
        settings,
      );
    };
  },
});

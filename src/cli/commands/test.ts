import { required, text } from '../../base/flags';
import { CLASS_FLAGS, LOAD_FLAGS, loadOptions, SAMPLE_FLAGS } from '../../filters/flags';
import { addInput, asking } from '../../filters/plan/input';
import { keepResult } from '../../filters/plan/keep';
import { measure } from '../../filters/plan/measure';
import { provideFilters } from '../../filters/plan/stored';
import { readAsBuilt } from '../../filters/rows/keyed-input';
import { FOLDER_FLAGS } from '../../outputs/flags';
import { jobCommand } from './command';

export const test = jobCommand({
  name: 'test',
  takes: 'INPUT...',
  summary: 'Test every key against every filter',
  flags: {
    filters: required(text('A folder that run or build wrote, or one filter file', 'PATH')),
    ...CLASS_FLAGS,
    ...LOAD_FLAGS,
    ...SAMPLE_FLAGS,
  },
  output: FOLDER_FLAGS,
  examples: ['test title.ratings.tsv.gz --filters filters -o scores'],
  results: ['scores'],
  async run(chain, paths, settings) {
    const set = await provideFilters(chain, settings.filters, loadOptions(settings));
    readAsBuilt(set, chain.workspace.options.tables, settings.key);
    await addInput(chain, paths, settings, asking(set, settings));
    await chain.run('test', settings);
    return async (rejected) =>
      keepResult(
        chain,
        await measure(chain, set, set.sizes(), { ...settings, rejected }),
        settings,
      );
  },
});

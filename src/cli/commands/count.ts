import { runJob } from '../../chain/job';
import { countJob } from '../../jobs/filters';
import { command, interruptible } from '../command';
import {
  CLASS_FLAGS,
  filterSettings,
  JOB_FLAGS,
  jobOptions,
  OUTPUT_FLAG,
  STRATEGY_FLAG,
} from '../flags';

export const count = command({
  name: 'count',
  takes: 'INPUT...',
  summary: 'Count the rows of each class',
  flags: { ...CLASS_FLAGS, ...STRATEGY_FLAG, ...JOB_FLAGS, ...OUTPUT_FLAG },
  examples: [
    'count title.ratings.tsv.gz -o counts',
    'count films.csv --key id --class genre -o counts',
  ],
  run: (inputs, flags) =>
    runJob('count', jobOptions(flags), interruptible(), countJob(inputs, filterSettings(flags))),
});

import { runJob } from '../../chain/job';
import { fullJob } from '../../jobs/filters';
import { command, interruptible } from '../command';
import {
  BUILD_FLAGS,
  CLASS_FLAGS,
  filterSettings,
  JOB_FLAGS,
  jobOptions,
  OUTPUT_FLAG,
  SAMPLE_FLAGS,
} from '../flags';

export const run = command({
  name: 'run',
  takes: 'INPUT...',
  summary: 'Count, build a filter for each class, and measure its error',
  flags: { ...CLASS_FLAGS, ...BUILD_FLAGS, ...SAMPLE_FLAGS, ...JOB_FLAGS, ...OUTPUT_FLAG },
  examples: [
    'run title.ratings.tsv.gz -o out',
    'run users.csv --key email --class country -p 0.01 --exact -o out',
    'run hdfs:///data/ratings.tsv --engine hadoop --reducers 2 -o out',
  ],
  run: (inputs, flags) =>
    runJob('run', jobOptions(flags), interruptible(), fullJob(inputs, filterSettings(flags))),
});

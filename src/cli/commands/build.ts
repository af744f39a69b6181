import { runJob } from '../../chain/job';
import { buildJob } from '../../jobs/filters';
import { command, interruptible } from '../command';
import {
  BUILD_FLAGS,
  CLASS_FLAGS,
  filterSettings,
  JOB_FLAGS,
  jobOptions,
  OUTPUT_FLAG,
  text,
} from '../flags';

export const build = command({
  name: 'build',
  takes: 'INPUT...',
  summary: 'Build a filter for each class',
  flags: {
    ...CLASS_FLAGS,
    ...BUILD_FLAGS,
    capacity: text('Size every filter for this many keys, and skip the count'),
    ...JOB_FLAGS,
    ...OUTPUT_FLAG,
  },
  examples: [
    'build title.ratings.tsv.gz -p 0.001 -o filters',
    'build monday.csv --single --key id --key-type long --format spark --capacity 1000000 -o monday',
  ],
  run: (inputs, flags) =>
    runJob('build', jobOptions(flags), interruptible(), buildJob(inputs, filterSettings(flags))),
});

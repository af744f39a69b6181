import { runJob } from '../../chain/job';
import { testJob } from '../../jobs/filters';
import { command, interruptible } from '../command';
import {
  CLASS_FLAGS,
  filterSettings,
  JOB_FLAGS,
  jobOptions,
  LOAD_FLAGS,
  loadOptions,
  OUTPUT_FLAG,
  SAMPLE_FLAGS,
  text,
} from '../flags';

export const test = command({
  name: 'test',
  takes: 'INPUT...',
  summary: 'Test every key against every filter',
  flags: {
    filters: {
      ...text('A folder that run or build wrote, or one filter file'),
      demandOption: true,
    },
    ...CLASS_FLAGS,
    ...LOAD_FLAGS,
    ...SAMPLE_FLAGS,
    ...JOB_FLAGS,
    ...OUTPUT_FLAG,
  },
  examples: ['test title.ratings.tsv.gz --filters filters -o scores'],
  run: (inputs, flags) =>
    runJob(
      'test',
      jobOptions(flags),
      interruptible(),
      testJob(inputs, flags.filters, loadOptions(flags), filterSettings(flags)),
    ),
});

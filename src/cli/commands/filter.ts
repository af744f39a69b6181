import { UsageError } from '../../base/errors';
import { runJob } from '../../chain/job';
import { passJob } from '../../jobs/filters/pass';
import { command, interruptible } from '../command';
import { JOB_FLAGS, jobOptions, KEY_FLAG, list, LOAD_FLAGS, loadOptions, toggle } from '../flags';

export const filter = command({
  name: 'filter',
  takes: 'FILTERS INPUT...',
  summary: 'Pass on the rows whose key may be in a filter',
  flags: {
    invert: toggle('Pass on those whose key certainly is not'),
    only: list("Ask only this class's filter; may be repeated"),
    ...KEY_FLAG,
    ...LOAD_FLAGS,
    ...JOB_FLAGS,
  },
  examples: [
    'filter out title.basics.tsv.gz --only 9 --only 10',
    'filter seen.guava visits.csv --key url --invert',
  ],
  run([filters, ...inputs], flags) {
    if (flags.json && flags.output === undefined)
      throw new UsageError('the rows take up stdout, so --json needs -o DIR');
    const options = {
      ...loadOptions(flags),
      key: flags.key,
      invert: flags.invert,
      only: flags.only?.map(String),
    };
    return runJob('filter', jobOptions(flags), interruptible(), passJob(filters, inputs, options));
  },
});

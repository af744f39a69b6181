import { resolve } from 'node:path';
import { deliver } from '../../chain/deliver';
import { runJob } from '../../chain/job';
import { prepareTable } from '../../chain/table';
import { packagePath } from '../../base/paths';
import { command, interruptible } from '../command';
import { JOB_FLAGS, jobOptions } from '../flags';

export const job = command({
  name: 'job',
  takes: 'SCRIPT INPUT...',
  summary: 'Run a job script of your own, from the table `input` to its step `result`',
  flags: JOB_FLAGS,
  examples: ['job longest.sh title.basics.tsv --engine hadoop'],
  run: ([script, ...paths], flags) =>
    runJob('job', jobOptions(flags), interruptible(), {
      results: ['result'],
      async run(chain) {
        chain.datasets.addTable(
          await prepareTable({ name: 'input', paths, names: [] }, chain.workspace),
        );
        await chain.run(resolve(script), {
          variables: { BLOOMSTREAM_LIB: packagePath('jobs', 'lib.sh') },
        });
      },
      finish(chain, rejected) {
        const { columns } = chain.datasets.table('result').files[0].source;
        return deliver(chain, {
          dataset: 'result',
          columns: columns.length > 0 ? columns : undefined,
          rejected,
        });
      },
    }),
});

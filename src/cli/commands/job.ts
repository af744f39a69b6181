import { resolve } from 'node:path';
import { surveyFor } from '../../inputs/survey';
import { deliver } from '../../steps/deliver';
import { surveyDataset } from '../../steps/survey';
import { prepareTable } from '../../steps/tables';
import { jobCommand } from './command';

export const job = jobCommand({
  name: 'job',
  takes: 'SCRIPT INPUT...',
  summary: 'Run a job script of your own, from the table `input` to its step `result`',
  flags: {},
  examples: ['job longest.sh title.basics.tsv --engine hadoop'],
  results: ['result'],
  async run(chain, [script, ...paths]) {
    const table = await prepareTable({ paths, apart: true }, chain.workspace);
    await surveyDataset(chain, table, surveyFor(undefined));
    chain.datasets.addTable(table);
    await chain.run(resolve(script));
    return (rejected) => {
      const { columns } = chain.datasets.table('result').files[0].source;
      const header = columns.length > 0 ? columns : undefined;
      return deliver(chain, { dataset: 'result', columns: header, rejected });
    };
  },
});

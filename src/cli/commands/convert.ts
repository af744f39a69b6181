import { tell } from '../../base/talk';
import { plural } from '../../base/units';
import { command } from '../command';
import { CLUSTER_FLAGS, jobOptions, OVERWRITE_FLAG, TABLE_FLAGS } from '../flags';
import { withWorkspace } from '../workspace';

export const convert = command({
  name: 'convert',
  takes: 'INPUT OUTPUT',
  summary: "Convert between text and Parquet, by the output's ending",
  flags: { ...OVERWRITE_FLAG, ...TABLE_FLAGS, ...CLUSTER_FLAGS },
  examples: [
    'convert ratings.csv ratings.parquet',
    'convert hdfs:///data/movies.parquet movies.csv',
    'convert messy.csv -',
  ],
  run: ([input, output], flags) =>
    withWorkspace('convert', jobOptions(flags), async (workspace) => {
      const rows = await (await import('../../jobs/convert')).convert(input, output, workspace);
      if (output !== '-') tell(`${plural(rows, 'row')} in ${output}`);
    }),
});

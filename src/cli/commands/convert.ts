import { tell } from '../../base/talk';
import { plural } from '../../base/units';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { READING_FLAGS } from '../../inputs/reading/flags';
import { OVERWRITE_FLAG } from '../../outputs/flags';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command } from '../command';

export const convert = command({
  name: 'convert',
  takes: 'INPUT OUTPUT',
  summary: "Convert between text and Parquet, by the output's ending",
  flags: { ...OVERWRITE_FLAG, ...READING_FLAGS, ...CLUSTER_FLAGS },
  examples: [
    'convert ratings.csv ratings.parquet',
    'convert hdfs:///data/movies.parquet movies.csv',
    'convert messy.csv -',
  ],
  run: ([input, output], flags) =>
    withWorkspace('convert', jobOptions(flags), async (workspace) => {
      const rows = await (await import('../../outputs/convert')).convert(input, output, workspace);
      if (output !== '-') tell(`${plural(rows, 'row')} in ${output}`);
    }),
});

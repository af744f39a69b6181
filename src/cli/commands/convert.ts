import { ensure, UsageError } from '../../base/errors';
import { logInfo } from '../../base/log';
import { plural } from '../../base/units';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { FORMAT_FLAGS } from '../../inputs/infer/flags';
import { FORM_FLAGS, OVERWRITE_FLAG } from '../../outputs/flags';
import { formOf } from '../../outputs/place';
import { withResult } from '../../outputs/result';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command } from './command';

export const convert = command({
  name: 'convert',
  takes: 'INPUT [OUTPUT]',
  summary: "Convert a table to TSV, CSV, JSON Lines or Parquet, by the output's ending",
  flags: { ...FORM_FLAGS, ...OVERWRITE_FLAG, ...FORMAT_FLAGS, ...CLUSTER_FLAGS },
  examples: [
    'convert ratings.csv ratings.parquet',
    'convert hdfs:///data/movies.parquet movies.csv',
    'convert messy.csv --to jsonl',
  ],
  run([input, output], flags) {
    if (output !== undefined && flags.file !== undefined)
      throw new UsageError('name the output once: after the input, or with --file');
    const file = output === '-' ? undefined : (output ?? flags.file);
    const named = formOf({ ...flags, file });
    // An OUTPUT that ends in .tsv is the product's own TSV, which holds any value.
    const form = named === 'tsv' && output !== undefined ? flags.to : named;
    return withWorkspace('convert', jobOptions({ ...flags, file }), async (workspace) => {
      const table = await workspace.openTable({ paths: [input], mayBeEmpty: true, onClient: true });
      ensure(table.files.length > 0, `${input} is empty: it has no rows`);
      const { writeTable } = await import('../../outputs/convert');
      const rows = await withResult(workspace, (out) => writeTable(table, form, out, workspace));
      if (file !== undefined) logInfo(`${plural(rows, 'row')} in ${file}`);
    });
  },
});

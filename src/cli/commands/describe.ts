import { BloomstreamError, UsageError } from '../../base/errors';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { CLASS_FLAGS } from '../../filters/flags';
import { keyedRequest } from '../../filters/plan/input';
import { rolesOf } from '../../filters/rows/classes';
import { describeFormat, descriptionText } from '../../inputs/describe';
import { FORMAT_FLAGS } from '../../inputs/infer/flags';
import type { ChosenColumn } from '../../inputs/summary';
import { openTable, type Table } from '../../inputs/table';
import { JSON_FLAG } from '../../outputs/flags';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import type { Source } from '../../table/layout';
import { command } from './command';

export const describe = command({
  name: 'describe',
  takes: 'INPUT...',
  summary: 'Show how a table is read, and what of that is in doubt',
  flags: { ...CLASS_FLAGS, ...JSON_FLAG, ...FORMAT_FLAGS, ...CLUSTER_FLAGS },
  examples: [
    'describe title.ratings.tsv.gz',
    'describe hosts --delimiter space --comment "#" --key 2 --single --json',
  ],
  run: (paths, flags) =>
    withWorkspace('describe', jobOptions(flags), async (workspace) => {
      const request = keyedRequest(paths, flags);
      // A table whose classes cannot be told is still worth describing.
      const roles = (source: Source, warnings: string[], table: Table): ChosenColumn[] => {
        try {
          return request.roles(source, warnings, table);
        } catch (error) {
          if (error instanceof UsageError || !(error instanceof BloomstreamError)) throw error;
          warnings.push(error.message);
          return rolesOf(source, { key: flags.key, single: true });
        }
      };
      const { tables } = workspace.options;
      const { files, format } = await openTable({ ...request, roles }, tables, workspace);
      const description = describeFormat(format, files);
      stdout.line(flags.json ? JSON.stringify(description) : descriptionText(description));
    }),
});

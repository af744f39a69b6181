import { pick } from '../../base/flags';
import { FILTER_SETTINGS, runFilter, type FilterSettings } from '../../filters/plan/filter';
import { asking, keyedRequest } from '../../filters/plan/input';
import { keyOnly, passRows } from '../../filters/tasks/filter';
import { isUrl } from '../../hadoop/protocol';
import { FORMAT_FLAGS } from '../../inputs/infer/flags';
import { orStdin, STDIN, stdinContext } from '../../inputs/open';
import { logFormat, openTable } from '../../inputs/table';
import type { JobOptions } from '../../steps/flags';
import { wholeTable } from '../../streaming/sources';
import { jobCommand } from './command';

/** Filters stdin in this process, row by row as it comes, unless some option needs a job. */
function filterStdin(
  [filters, ...given]: string[],
  settings: FilterSettings,
  options: JobOptions,
): Promise<void> | undefined {
  const paths = orStdin(given);
  const { engine, output, to, file, json, dryRun, metrics, tables, strict } = options;
  const needsJob = engine !== 'local' || [output, to, file, json, dryRun, metrics].some(Boolean);
  if (needsJob || paths.join() !== STDIN || isUrl(filters)) return undefined;
  const flags = { ...settings, ...tables, strict, filters: [filters], shards: [] };
  return passRows(flags, async (_, set) => {
    const keyed = keyedRequest(paths, keyOnly(settings), asking(set, settings));
    const request = { ...keyed, streams: true, mayBeEmpty: true };
    const table = await openTable(request, pick(FORMAT_FLAGS, flags), stdinContext());
    logFormat(table.format);
    return wholeTable(table);
  });
}

export const filter = jobCommand({
  name: 'filter',
  takes: 'FILTERS [INPUT...]',
  summary: 'Pass on the rows whose key may be in a filter; from stdin if no input is given',
  flags: FILTER_SETTINGS,
  examples: [
    'filter out title.basics.tsv.gz --only 9 --only 10',
    'filter seen.guava visits.csv --key url --invert',
  ],
  results: ['result'],
  shortcut: filterStdin,
  run: (chain, [filters, ...paths], settings) =>
    runFilter(chain, [filters, ...orStdin(paths)], settings),
});

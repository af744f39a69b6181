import { join } from 'node:path';
import { UsageError } from '../../base/errors';
import { pick, type Values } from '../../base/flags';
import { stdout, Writer } from '../../base/writer';
import { ROWS } from '../../files/marker';
import { LOAD_FLAGS, loadOptions, PASS_FLAGS } from '../../filters/flags';
import { keyedRequest } from '../../filters/plan/input';
import { provideFilters } from '../../filters/plan/stored';
import { readAsBuilt } from '../../filters/rows/keyed-input';
import {
  checkMembership,
  headerOf,
  keyOnly,
  passRows,
  rewriteFor,
} from '../../filters/tasks/filter';
import { isUrl } from '../../hadoop/protocol';
import { FORMAT_FLAGS } from '../../inputs/infer/flags';
import { STDIN, stdinContext } from '../../inputs/open';
import { logFormat, openTable } from '../../inputs/table';
import type { Chain } from '../../steps/chain';
import { deliver } from '../../steps/deliver';
import type { JobOptions } from '../../steps/flags';
import { keepInPlace } from '../../steps/in-place';
import type { Finish } from '../../steps/job';
import { prepareTable } from '../../steps/tables';
import { wholeTable } from '../../streaming/sources';
import { INTERNAL } from '../../table/layout';
import { jobCommand } from './command';

const SETTINGS = { ...PASS_FLAGS, ...LOAD_FLAGS };

type FilterSettings = Values<typeof SETTINGS>;

async function runFilter(
  chain: Chain,
  [filters, ...paths]: string[],
  settings: FilterSettings,
): Promise<Finish> {
  const { options } = chain.workspace;
  const isConverted = (options.to ?? options.file) !== undefined;
  if (options.json && (options.output ?? options.file) === undefined)
    throw new UsageError('the rows take up stdout, so --json needs -o DIR or --file');
  const set = await provideFilters(chain, filters, loadOptions(settings));
  checkMembership(set, settings.only);
  readAsBuilt(set, options.tables, settings.key);
  const request = keyedRequest(paths, keyOnly(settings), set.keyEncoding);
  const table = await prepareTable({ ...request, mayBeEmpty: true }, chain.workspace);
  const rewrite = isConverted ? INTERNAL : rewriteFor(table);
  chain.datasets.addTable(table);
  await chain.run('filter', { ...settings, rewrite });

  return async (rejected) => {
    const columns = table.files.find(({ source }) => source.header)?.source.columns;
    if (isConverted) return deliver(chain, { dataset: 'result', columns, sortUpTo: 0, rejected });
    const header = headerOf(table, rewrite);
    const rows = chain.counter('result', 'results');

    const copy = (out: Writer, chunks: Iterable<Buffer>): void => {
      if (header !== undefined) out.line(header);
      for (const chunk of chunks) out.bytes(chunk);
    };
    if (chain.staysOnCluster('result'))
      await keepInPlace(chain, { dataset: 'result', name: ROWS, header, sortUpTo: 0 });
    else if (options.output === undefined) copy(stdout, await chain.datasets.chunks('result'));
    else {
      using out = Writer.create(join(chain.workspace.tempOutput, ROWS));
      copy(out, await chain.datasets.chunks('result'));
    }
    return { summary: options.json ? JSON.stringify({ rows, rejected }) : undefined };
  };
}

/** Filters stdin in this process, row by row as it comes, unless some option needs a job. */
function filterStdin(
  [filters, ...paths]: string[],
  settings: FilterSettings,
  options: JobOptions,
): Promise<void> | undefined {
  const { engine, output, to, file, json, dryRun, metrics, tables, strict } = options;
  const needsJob = engine !== 'local' || [output, to, file, json, dryRun, metrics].some(Boolean);
  if (needsJob || paths.join() !== STDIN || isUrl(filters)) return undefined;
  const flags = { ...settings, ...tables, strict, filters: [filters], shards: [] };
  const request = { ...keyedRequest(paths, keyOnly(settings)), streams: true, mayBeEmpty: true };
  return passRows(flags, async () => {
    const table = await openTable(request, pick(FORMAT_FLAGS, flags), stdinContext());
    logFormat(table.format);
    return wholeTable(table);
  });
}

export const filter = jobCommand({
  name: 'filter',
  takes: 'FILTERS INPUT...',
  summary: 'Pass on the rows whose key may be in a filter',
  flags: SETTINGS,
  examples: [
    'filter out title.basics.tsv.gz --only 9 --only 10',
    'filter seen.guava visits.csv --key url --invert',
  ],
  results: ['result'],
  shortcut: filterStdin,
  run: runFilter,
});

import { once } from 'node:events';
import { join } from 'node:path';
import { UsageError } from '../../base/errors';
import { pick, type Values } from '../../base/flags';
import { stdout, Writer } from '../../base/writer';
import { Files } from '../../files';
import { LOAD_FLAGS, loadOptions, PASS_FLAGS } from '../../filters/flags';
import { provideFilters } from '../../filters/plan/stored';
import { keyedRequest } from '../../filters/plan/input';
import { rolesOf, wantedFor } from '../../filters/rows/classes';
import { keyOnly, passAsked } from '../../filters/tasks/filter';
import { readAsBuilt } from '../../filters/rows/keyed-input';
import { checkMembership, loadAskable } from '../../filters/tasks/membership';
import { canStream, gathered, streamedTable } from '../../inputs/infer/stream';
import { writeRecord } from '../../table/fields';
import { INTERNAL, type Dialect, type Source } from '../../table/layout';
import { prepareTable } from '../../inputs/table';
import { deliver } from '../../steps/deliver';
import { keepInPlace } from '../../steps/in-place';
import { ROWS } from '../../files/marker';
import type { Chain } from '../../steps/chain';
import { JOB_FLAGS, jobOptions, type JobOptions } from '../../steps/flags';
import { runJob, type Finish } from '../../steps/job';
import { ofStdin } from '../../streaming/sources';
import { command } from './command';

const SETTINGS = { ...PASS_FLAGS, ...LOAD_FLAGS };

type FilterSettings = Values<typeof SETTINGS>;

/** Rows go out as they came in, unless the files differ in form or some columns stand in no line. */
function dialectFor(sources: Source[]): Dialect | undefined {
  const [first] = sources;
  const formOf = ({ delimiter, syntax, escaped, backslash }: Source): string =>
    JSON.stringify([delimiter, syntax, escaped, backslash]);
  const isAsItLies = (source: Source): boolean =>
    !source.parquet &&
    formOf(source) === formOf(first) &&
    (!source.own || source.syntax === 'json');
  if (sources.every(isAsItLies)) return undefined;
  return first.quoted ? { delimiter: first.delimiter, quoted: true, escaped: false } : INTERNAL;
}

/** The header as the file has it, if it has one. */
function headerOf(sources: Source[], rewrite?: Dialect): string | undefined {
  const source = sources.find(({ header }) => header);
  if (!source || (source.syntax === 'json' && !rewrite)) return undefined;
  const names = Array.from(
    { length: rewrite ? source.columns.length : source.width },
    (_, place) => source.columns[place] ?? '',
  );
  return writeRecord(names, rewrite ?? source, true);
}

async function runFilter(
  chain: Chain,
  [filters, ...paths]: string[],
  settings: FilterSettings,
): Promise<Finish> {
  const { options } = chain.workspace;
  const isReformed = (options.to ?? options.file) !== undefined;
  if (options.json && (options.output ?? options.file) === undefined)
    throw new UsageError('the rows take up stdout, so --json needs -o DIR or --file');
  const set = await provideFilters(chain, filters, loadOptions(settings));
  checkMembership(set, settings.only);
  readAsBuilt(set, options.tables, settings.key);
  const table = await prepareTable(
    { ...keyedRequest(paths, keyOnly(settings), set.keyEncoding), mayBeEmpty: true },
    chain.workspace,
  );
  const sources = table.files.map(({ source }) => source);
  const rewrite = isReformed ? INTERNAL : dialectFor(sources);
  chain.datasets.addTable(table);
  await chain.run('filter', { ...settings, rewrite });

  return async (rejected) => {
    const columns = sources.find(({ header }) => header)?.columns;
    if (isReformed) return deliver(chain, { dataset: 'result', columns, sortUpTo: 0, rejected });
    const header = headerOf(sources, rewrite);
    const rows = chain.counter('result', 'results');
    const outcome = { summary: options.json ? JSON.stringify({ rows, rejected }) : undefined };
    if (chain.staysOnCluster('result')) {
      await keepInPlace(chain, { dataset: 'result', name: ROWS, header, sortUpTo: 0 });
      return outcome;
    }
    const out =
      options.output === undefined ? stdout : Writer.create(join(chain.workspace.draft, ROWS));
    if (header !== undefined) out.line(header);
    for (const chunk of await chain.datasets.chunks('result')) out.bytes(chunk);
    if (out !== stdout) out.close();
    return outcome;
  };
}

/** Whether stdin can be filtered here and now, row by row. It leaves stdin as it was. */
async function isStream([filters, ...paths]: string[], options: JobOptions): Promise<boolean> {
  const { engine, output, to, file, json, dryRun, metrics } = options;
  const isPlain =
    engine === 'local' && [output, to, file, json, dryRun, metrics].every((flag) => !flag);
  if (!isPlain || paths.join() !== '-' || Files.here(filters) === undefined) return false;
  await once(process.stdin, 'readable');
  const head = process.stdin.read() as Buffer | null;
  if (head) process.stdin.unshift(head);
  return head !== null && canStream(head);
}

async function filterStream(
  filters: string,
  settings: FilterSettings,
  { tables, strict }: JobOptions,
): Promise<void> {
  const flags = { ...settings, strict, filters: [filters], shards: [] };
  const asked = loadAskable(flags, settings.only);
  readAsBuilt(asked.set, tables, settings.key);
  const rows = keyOnly(settings);
  const split = await streamedTable(
    gathered(process.stdin),
    'stdin',
    { ...tables, ...wantedFor(rows) },
    (source) => rolesOf(source, rows),
  );
  await passAsked(asked, flags, ofStdin(split));
}

export const filter = command({
  name: 'filter',
  takes: 'FILTERS INPUT...',
  summary: 'Pass on the rows whose key may be in a filter',
  flags: { ...SETTINGS, ...JOB_FLAGS },
  examples: [
    'filter out title.basics.tsv.gz --only 9 --only 10',
    'filter seen.guava visits.csv --key url --invert',
  ],
  async run(args, flags) {
    const [settings, options] = [pick(SETTINGS, flags), jobOptions(flags)];
    if (await isStream(args, options)) return filterStream(args[0], settings, options);
    return runJob(
      { name: 'filter', results: ['result'], run: (chain) => runFilter(chain, args, settings) },
      options,
    );
  },
});

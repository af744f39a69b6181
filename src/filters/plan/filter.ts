/** `filter` as a job. Records go out as they came in, wherever the result's form can hold them so. */
import { UsageError } from '../../base/errors';
import type { Values } from '../../base/flags';
import { childOf } from '../../base/paths';
import type { Writer } from '../../base/writer';
import { resultName, type Form } from '../../files/forms';
import { ROWS } from '../../files/marker';
import { carry, planReading, wholeRow } from '../../inputs/schema';
import { standsInLines } from '../../inputs/splits';
import { surveyFor } from '../../inputs/survey';
import { formOf } from '../../outputs/place';
import { withResult, type Written } from '../../outputs/result';
import type { Chain } from '../../steps/chain';
import { deliver, outcomeOf } from '../../steps/deliver';
import { keepInPlace } from '../../steps/in-place';
import type { Finish } from '../../steps/job';
import { surveyDataset } from '../../steps/survey';
import type { JobTable } from '../../steps/tables';
import { warningOfEscapes } from '../../table/doubts';
import { INTERNAL, toChoice, type Dialect, type Source } from '../../table/layout';
import type { Column } from '../../table/schema';
import { LOAD_FLAGS, loadOptions, PASS_FLAGS } from '../flags';
import { classColumns } from '../rows/classes';
import { readAsBuilt } from '../rows/keyed-input';
import {
  checkMembership,
  ESCAPED_RECORDS,
  headerOf,
  keyOnly,
  restoreRecords,
  rewriteFor,
} from '../tasks/filter';
import { asking, keyedRequest, prepareKeyed } from './input';
import { provideFilters } from './stored';

export const FILTER_SETTINGS = { ...PASS_FLAGS, ...LOAD_FLAGS };
export type FilterSettings = Values<typeof FILTER_SETTINGS>;

/** Whether a file's records are already of this form, and hold all of their row. */
function hasForm(
  { syntax, delimiter, quoted, escaped, backslash, spaced, own }: Source,
  form: Form,
  isStated: boolean,
): boolean {
  if (form === 'jsonl') return syntax === 'json' && !own?.places.includes(-1);
  if (syntax || escaped) return false;
  // A file's name asks for no one dialect of CSV, as --to does.
  if (form === 'csv' && !isStated && quoted && delimiter !== '\t') return true;
  if (backslash || spaced) return false;
  return quoted ? form === 'csv' && delimiter === ',' : form === 'tsv' && delimiter === '\t';
}

/** Has the tasks read each row's key and all of its columns, and returns those. */
async function planRewrite(
  chain: Chain,
  table: JobTable,
  key: string | undefined,
  form?: Form,
): Promise<Column[]> {
  await surveyDataset(chain, table, surveyFor(form, [key ?? []].flat()));
  const carried = wholeRow(table, form).map((ref) => carry(table, ref, form));
  const keys = table.files.length > 0 ? classColumns(table.files[0].source, keyOnly({ key })) : [];
  planReading(table, [...keys.map(toChoice), ...carried.map(({ choice }) => choice)]);
  return carried.map(({ column }) => column);
}

/** Writes the records that the step has passed, behind their header. */
async function writeRecords(
  chain: Chain,
  header: string | undefined,
  rewrite?: Dialect,
): Promise<Written> {
  const { workspace, datasets } = chain;
  const { output, file, to } = workspace.options;
  const name = to ? resultName(to) : ROWS;
  const hasEscaped = chain.counter('result', ESCAPED_RECORDS) > 0;
  if (chain.staysOnCluster('result') && !hasEscaped)
    return keepInPlace(chain, { dataset: 'result', name, header, sortUpTo: 0 });
  const passed = await datasets.chunks('result');
  const chunks = hasEscaped
    ? restoreRecords(passed)
    : rewrite?.escaped
      ? warningOfEscapes(passed)
      : passed;
  const write = async (out: Writer): Promise<void> => {
    if (header !== undefined) out.line(header);
    for await (const chunk of chunks) out.bytes(chunk);
  };
  await withResult(workspace, write, name);
  return {
    rows: chain.counter('result', 'results'),
    file: file ?? (output && childOf(output, name)),
    inJson: false,
  };
}

export async function runFilter(
  chain: Chain,
  [filters, ...paths]: string[],
  settings: FilterSettings,
): Promise<Finish> {
  const { options } = chain.workspace;
  if (options.json && (options.output ?? options.file) === undefined)
    throw new UsageError('the rows take up stdout, so --json needs -o DIR or --file');
  const set = await provideFilters(chain, filters, loadOptions(settings));
  checkMembership(set, settings.only);
  readAsBuilt(set, options.tables, settings.key);
  const request = keyedRequest(paths, keyOnly(settings), asking(set, settings));
  const table = await prepareKeyed(chain, { ...request, mayBeEmpty: true }, keyOnly(settings));

  const form = formOf(options);
  const isConverted =
    form &&
    !(
      standsInLines(table) &&
      table.files.every(({ source }) => hasForm(source, form, options.to !== undefined))
    );
  const rewrite = isConverted ? INTERNAL : rewriteFor(table);
  const carried =
    rewrite && (await planRewrite(chain, table, settings.key, rewrite.quoted ? 'csv' : form));
  chain.datasets.addTable(table);
  await chain.run('filter', { ...settings, rewrite });

  return async (rejected) => {
    const headed = table.files.find(({ source }) => source.header)?.source;
    const columns = headed && (carried?.map(({ name }) => name) ?? headed.columns);
    const types = carried?.map(({ type }) => type);
    if (isConverted)
      return deliver(chain, { dataset: 'result', columns, types, sortUpTo: 0, rejected });
    const written = await writeRecords(chain, headerOf(table, rewrite), rewrite);
    if ((options.to ?? options.file) !== undefined)
      return outcomeOf(chain, { columns, rejected }, written);
    const summary = options.json ? JSON.stringify({ rows: written.rows, rejected }) : undefined;
    // The marker says how to read only the product's own form. Any other is inferred again.
    return { summary, header: rewrite?.escaped ? columns !== undefined : undefined };
  };
}

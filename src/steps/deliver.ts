import { statSync } from 'node:fs';
import { eachLine, fileChunks } from '../base/lines';
import { logInfo } from '../base/log';
import { joinFields } from '../base/text';
import { plural, range } from '../base/units';
import { RESULT } from '../files/marker';
import { sortFile } from '../host/sort';
import type { OutputOptions } from '../outputs/flags';
import { writeResult, type Written } from '../outputs/result';
import type { ResultType, Schema } from '../table/schema';
import type { Chain } from './chain';
import { keepInPlace } from './in-place';
import type { Outcome } from './job';
import { typeOfField } from './lineage';

type RowMapper = (fields: string[]) => string[];

export interface Delivery {
  dataset: string;
  /** The result's column names, if it has a header. */
  columns?: string[];
  /** What each column was in its input. By default, that is followed back through the script's steps. */
  types?: (ResultType | undefined)[];
  /** Rows are sorted by their bytes if the dataset is no larger; by default, always. */
  sortUpTo?: number;
  /** The places of fields that are there only to sort by, in a result that is always sorted. */
  without?: number[];
  /** Makes a row of the result from the fields of a sorted line. */
  mapRow?: RowMapper;
  rejected: number;
  /** More for `--json` to say, asked for once all rows have gone by. */
  details?: () => object;
}

async function resultChunks(
  chain: Chain,
  { dataset, rejected, sortUpTo = Infinity }: Delivery,
): Promise<Iterable<Buffer>> {
  // An output's size includes its audit records, which are few unless rows were rejected.
  const isLarge = rejected === 0 && (chain.datasets.output(dataset)?.bytes ?? 0) > 2 * sortUpTo;
  if (sortUpTo === 0 || isLarge) return chain.datasets.chunks(dataset);
  const file = await chain.datasets.file(dataset);
  if (statSync(file).size <= sortUpTo) await sortFile(file, chain.workspace.signal);
  return fileChunks(file);
}

function* mapped(chunks: Iterable<Buffer>, mapRow: RowMapper): Generator<Buffer> {
  for (const chunk of chunks) {
    let text = '';
    eachLine([chunk], (line) => (text += mapRow(line.split('\t')).join('\t') + '\n'));
    yield Buffer.from(text);
  }
}

function schemaOf(
  { datasets }: Chain,
  { dataset, columns, types, without = [] }: Delivery,
): Schema {
  const names = columns ?? types?.map(() => '') ?? [];
  const places = range(names.length + without.length).filter((place) => !without.includes(place));
  const typeOf = (name: string, i: number): ResultType | undefined =>
    types ? types[i] : typeOfField(datasets, dataset, places[i], name);
  return {
    header: columns !== undefined,
    columns: names.map((name, i) => ({ name, type: typeOf(name, i) })),
  };
}

async function write(chain: Chain, delivery: Delivery): Promise<Written> {
  const { dataset, columns, without, sortUpTo = Infinity } = delivery;
  const isUnchanged = !delivery.mapRow && chain.workspace.options.to === undefined;
  if (isUnchanged && chain.staysOnCluster(dataset)) {
    const header = columns && joinFields(columns);
    return keepInPlace(chain, { dataset, name: RESULT, header, sortUpTo, without });
  }
  const kept = without && ((fields: string[]) => fields.filter((_, i) => !without.includes(i)));
  const mapRow = delivery.mapRow ?? kept;
  const chunks = await resultChunks(chain, delivery);
  const schema = schemaOf(chain, delivery);
  return writeResult({ chunks: mapRow ? mapped(chunks, mapRow) : chunks, schema }, chain.workspace);
}

/** Hands a dataset to the user as a table: on stdout, or as `result.tsv` in the output folder. */
export async function deliver(chain: Chain, delivery: Delivery): Promise<Outcome> {
  return outcomeOf(chain.workspace.options, delivery, await write(chain, delivery));
}

/** Says where a table went. */
export function outcomeOf(
  options: OutputOptions,
  { columns, rejected, details }: Pick<Delivery, 'columns' | 'rejected' | 'details'>,
  { rows, file, inJson }: Written,
): Outcome {
  if (file) logInfo(`${plural(rows, 'row')} in ${file}`);
  const json = JSON.stringify({ columns: columns ?? null, rows, rejected, file, ...details?.() });
  const summary = inJson ? `], ${json.slice(1)}` : options.json ? json : undefined;
  return { header: columns !== undefined, summary };
}

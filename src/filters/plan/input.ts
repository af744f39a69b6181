import type { Values } from '../../base/flags';
import { checkPosition, keyTypeOf } from '../../inputs/schema';
import { needsSurvey, type Table, type TableRequest } from '../../inputs/table';
import { FORMATS } from '../../sets/formats';
import type { FormatName } from '../../sets/formats/format';
import type { KeySet } from '../../sets/key-set';
import type { Chain } from '../../steps/chain';
import { surveyDataset } from '../../steps/survey';
import { prepareTable, type JobTable, type JobTableRequest } from '../../steps/tables';
import { isPosition } from '../../table/columns';
import type { KeyType } from '../../table/key-types';
import type { Source } from '../../table/layout';
import {
  keyEncodingOf,
  type BuildSettings,
  type ClassOptions,
  type KEY_ENCODING_FLAGS,
} from '../flags';
import { checkClassOptions, classColumns, rolesOf, wantedFor } from '../rows/classes';

/** How the keys will be hashed. Without a `keyType`, the key column decides it. */
interface Hashing {
  format: FormatName;
  keyType?: KeyType;
  /** The user has named the key type, and needs no warning of it. */
  isStated: boolean;
}

const VALUES = { number: 'floats or decimals', timestamp: 'timestamps', time: 'times of day' };

/** The hashing of a set that is to be asked. */
export function asking({ keyEncoding }: KeySet, flags: { 'key-type'?: KeyType }): Hashing {
  return { ...keyEncoding, isStated: flags['key-type'] !== undefined };
}

/** The hashing of a set that is to be built. Other systems read their formats, and know no key types of ours. */
export function building(settings: Values<typeof KEY_ENCODING_FLAGS>): Hashing {
  const { format, keyType } = keyEncodingOf(settings);
  const isStated = settings['key-type'] !== undefined;
  return { format, keyType: isStated || FORMATS[format].file ? keyType : undefined, isStated };
}

function keyTypeWarnings(
  table: Table,
  place: number,
  { format, keyType, isStated }: Hashing,
): string[] {
  const { label, types } = table.files[0].source;
  const { kind = 'other', holdsText } = types?.[place] ?? {};
  const spelled = keyTypeOf(table, place);
  if (keyType !== 'string') return [];
  if (spelled && !isStated)
    return [
      `${label}: the key column holds ${VALUES[spelled]}, and the set's keys are text, so only those spelled alike match; build it with --key-type ${spelled}`,
    ];
  // Other systems hash a number, a UUID or bytes as such, and would find none of the keys.
  const isTyped = ['int', 'long', 'uuid', 'bytes'].includes(kind) && !holdsText;
  if (!isTyped || !FORMATS[format].file || !FORMATS[format].integers) return [];
  return [
    `${label}: the key column is of type ${kind}, and is hashed as text here; other systems hash it as --key-type ${kind} does`,
  ];
}

/** The request for a table of keys and classes. */
export function keyedRequest(
  paths: string[],
  rows: ClassOptions,
  hashing?: Hashing,
): TableRequest & Required<Pick<TableRequest, 'roles'>> {
  checkClassOptions(rows);
  return {
    paths,
    ...wantedFor(rows),
    roles(source, warnings, table) {
      const roles = rolesOf(source, rows, warnings);
      const [key] = roles;
      if (rows.key !== undefined && isPosition(rows.key)) checkPosition(table, key.place);
      if (hashing) warnings.push(...keyTypeWarnings(table, key.place, hashing));
      const inferred = hashing && !hashing.keyType && keyTypeOf(table, key.place);
      if (inferred)
        Object.assign(key, { as: `as a ${inferred}`, flags: `${key.flags}, --key-type` });
      return roles;
    },
  };
}

/** Makes the dataset `input`, and makes sure of its columns before any task starts. */
export async function addInput(
  chain: Chain,
  paths: string[],
  rows: ClassOptions,
  hashing?: Hashing,
): Promise<void> {
  chain.datasets.addTable(await prepareKeyed(chain, keyedRequest(paths, rows, hashing), rows));
}

/** Gets a table ready, and surveys it if its key column is in doubt. */
export async function prepareKeyed(
  chain: Chain,
  request: JobTableRequest,
  rows: ClassOptions,
): Promise<JobTable> {
  const table = await prepareTable(request, chain.workspace);
  const { wanted = [] } = request;
  if (keysNeedSurvey(table, wanted, (source) => classColumns(source, rows).slice(0, 1)))
    await surveyDataset(chain, table, { wanted });
  return table;
}

/** Later lines of JSON may hold a name that fits a flag better, or keys that are no numbers. Whether that would matter. */
export function keysNeedSurvey(
  table: Table,
  wanted: string[],
  keysOf: (source: Source) => number[],
): boolean {
  const source = table.files.find(needsSurvey)?.source;
  if (!source) return false;
  const isLoose = (name: string): boolean => !isPosition(name) && !source.columns.includes(name);
  return wanted.some(isLoose) || keysOf(source).some((key) => keyTypeOf(table, key) === 'number');
}

/** The settings of a build, with the key type that the table's key column calls for. */
export function withKeyType<S extends BuildSettings & ClassOptions>(settings: S, table: Table): S {
  const [key] = classColumns(table.files[0].source, settings);
  return { ...settings, 'key-type': building(settings).keyType ?? keyTypeOf(table, key) };
}

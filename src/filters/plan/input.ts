import type { TableRequest } from '../../inputs/table';
import { FORMATS } from '../../sets/formats';
import type { KeyEncoding } from '../../sets/formats/format';
import type { Chain } from '../../steps/chain';
import { prepareTable } from '../../steps/tables';
import type { Source } from '../../table/layout';
import type { ClassOptions } from '../flags';
import { checkClassOptions, rolesOf, wantedFor } from '../rows/classes';

/** How the keys will be hashed, so that a column of another type can be pointed out. */
type Hashing = Pick<KeyEncoding, 'format' | 'keyType'>;

/** Other systems hash a number, a UUID or bytes as such, and would find none of the keys. */
function keyTypeWarnings(source: Source, place: number, { format, keyType }: Hashing): string[] {
  const type = source.types?.[place];
  const isTyped = type !== undefined && type !== 'string' && type !== 'other';
  if (!isTyped || keyType !== 'string' || !FORMATS[format].file || !FORMATS[format].integers)
    return [];
  return [
    `${source.label}: the key column is of type ${type}, and is hashed as text here; other systems hash it as --key-type ${type} does`,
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
    roles(source, warnings) {
      const roles = rolesOf(source, rows, warnings);
      if (hashing) warnings.push(...keyTypeWarnings(source, roles[0].place, hashing));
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
  chain.datasets.addTable(await prepareTable(keyedRequest(paths, rows, hashing), chain.workspace));
}

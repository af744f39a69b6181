import { UsageError } from '../../base/errors';
import { MAX_LEVELS } from '../../bloom/cascade';
import { specFor, type Keying } from '../../bloom/formats';
import type { Script } from '../../chain/script';
import { prepareTable, type Table } from '../../chain/table';
import type { Workspace } from '../../chain/workspace';
import type { Strategy } from '../../operators/strategies';
import { RIBBON } from '../../ribbon/flags';
import { checkClassColumns, expectedNames, type ClassOptions } from '../../tables/classes';

export interface FilterSettings extends Keying {
  /** A ribbon set, and no Bloom filters; `format` then only says how keys become bytes. */
  ribbon?: 'open' | 'closed';
  rows: ClassOptions;
  p: number;
  strategy: Strategy;
  exact: boolean;
  capacity?: number;
  /** The share of keys to test, and the seed that picks them. */
  sample: number;
  seed: number;
}

export function checkSettings(settings: FilterSettings): FilterSettings {
  const { exact, format, capacity, p } = settings;
  if (exact && format !== 'classic' && format !== 'blocked') {
    throw new UsageError(
      `--exact needs the classic or the blocked format: a ${format} file has no room for a cascade`,
    );
  }
  if (capacity !== undefined) specFor(settings, capacity, p);
  return settings;
}

export function rowFlags({ key, rating, class: text, single }: ClassOptions): string[] {
  const given = Object.entries({ key, rating, class: text }).filter(
    ([, value]) => value !== undefined,
  );
  return [...given.map(([flag, value]) => `--${flag}=${value}`), ...(single ? ['--single'] : [])];
}

/** What the scripts that use jobs/filters.lib.sh are given. */
export function scriptFor(settings: FilterSettings): Omit<Script, 'path'> {
  const {
    rows,
    ribbon,
    format,
    keyType,
    p,
    strategy,
    exact,
    capacity = '',
    sample,
    seed,
  } = settings;
  return {
    args: [...rowFlags(rows), `--format=${ribbon ? RIBBON : format}`, `--key-type=${keyType}`],
    variables: {
      RIBBON: ribbon ?? '',
      FPP: p,
      FORMAT: format,
      KEY_TYPE: keyType,
      STRATEGY: strategy,
      CAPACITY: capacity,
      EXACT: exact ? '1' : '',
      MAX_LEVELS,
      SAMPLE: sample,
      SEED: seed,
    },
  };
}

/** Prepares the input, and makes sure of its columns before any task starts. */
export async function prepareInput(
  paths: string[],
  rows: ClassOptions,
  workspace: Workspace,
): Promise<Table> {
  const table = await prepareTable({ name: 'input', paths, names: expectedNames(rows) }, workspace);
  checkClassColumns(
    table.files.map(({ source }) => source),
    rows,
  );
  return table;
}

import type { TableOptions } from '../../inputs/infer/flags';
import { decimalOf } from '../../table/layout';
import type { TableReader } from '../../table/reader';
import { Input } from '../../streaming/input';
import { openAssignment, TABLE_FLAGS, type TableFlags } from '../../streaming/sources';
import type { FilterSet } from '../../sets/bloom/filter-set';
import { SINGLE_CLASS } from '../../sets/formats/format';
import type { KeyEncoding } from '../../sets/formats';
import { normalizationOf } from '../../sets/keys/encoding';
import { CLASS_FLAGS, type ClassOptions } from '../flags';
import { checkClassOptions, classColumns, classOf, isSingle, wantedFor } from './classes';
import type { KeyOptions, Scanner } from './key-reader';

/** Flags of the mappers that read a key and a class from each row. */
export const KEYED_FLAGS = { ...TABLE_FLAGS, ...CLASS_FLAGS };

/** Fills the scanner with the input's keys and class ids, calling `consume` for each batch. */
export async function scanInput(
  flags: TableFlags & ClassOptions,
  scanner: Scanner,
  keys: KeyOptions,
  idOf: (className: string) => number,
  consume: () => void,
): Promise<void> {
  checkClassOptions(flags);
  const input = new Input(flags, openAssignment(flags, wantedFor(flags)));
  const scan = (reader: TableReader): Promise<void> => {
    if (!isSingle(flags, reader.source)) {
      const mark = decimalOf(reader.source, reader.columns[1]);
      return scanner.scan(
        reader,
        { ...keys, classify: (value) => idOf(classOf(value, flags, mark)) },
        consume,
      );
    }
    // The kernel gives every row class 0 when there is no class column.
    const choose =
      keys.choose &&
      ((forms: Uint8Array[]) => keys.choose?.(forms, idOf(SINGLE_CLASS)) ?? forms[0]);
    return scanner.scan(reader, { ...keys, choose }, () => {
      scanner.classIds.fill(idOf(SINGLE_CLASS), 0, scanner.count);
      consume();
    });
  };
  await input.read((source) => classColumns(source, flags), scan);
}

/** How keys are spelt for a filter that is being built. */
export function adding(keyEncoding: KeyEncoding, isExact?: boolean): KeyOptions {
  return {
    keyEncoding,
    normalization: normalizationOf(keyEncoding, isExact) === 'normal' ? 'normal' : 'written',
  };
}

/** How keys are put to a set. Of two spellings, the one counts that a class among `asked` holds. */
export function probing(set: FilterSet, asked: (classId: number) => readonly string[]): KeyOptions {
  return {
    keyEncoding: set.keyEncoding,
    normalization: set.normalization,
    choose: (forms, classId) =>
      forms.find((form) => asked(classId).some((name) => set.claims(name, form))) ?? forms[0],
  };
}

/** Input for a set of lines is read as lines too, unless the user says how else. */
export function readAsBuilt(set: FilterSet, tables: TableOptions, key?: string): void {
  const isTold = [key, tables.delimiter, tables.header, tables.quotes, tables.encoding].some(
    (flag) => flag !== undefined,
  );
  if (set.keyEncoding.lines && !isTold) tables.lines ??= true;
}

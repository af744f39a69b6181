import type { TableOptions } from '../../inputs/infer/flags';
import { SINGLE_CLASS, type KeyEncoding } from '../../sets/formats/format';
import type { KeySet } from '../../sets/key-set';
import { normalizationOf } from '../../sets/keys/encoding';
import { Input } from '../../streaming/input';
import { TABLE_FLAGS, type TableFlags } from '../../streaming/sources';
import type { Value } from '../../table/fields';
import { decimalOf } from '../../table/layout';
import { CLASS_FLAGS, type ClassOptions } from '../flags';
import {
  checkClassOptions,
  classColumns,
  classOf,
  isSingle,
  wantedFor,
  type ClassNames,
} from './classes';
import type { KeyOptions, TableBatch } from './table-batch';

/** Flags of the mappers that read a key and a class from each row. */
export const KEYED_FLAGS = { ...TABLE_FLAGS, ...CLASS_FLAGS };

export type ClassIds = Pick<ClassNames, 'idOf'>;

/** Fills the batch with the input's keys and class ids, calling `consume` for each batch. */
export async function scanInput(
  flags: TableFlags & ClassOptions,
  batch: TableBatch,
  keys: KeyOptions,
  classes: ClassIds,
  consume: () => void,
  input?: Input,
): Promise<void> {
  const idOf = (name: string): number => classes.idOf(name);
  checkClassOptions(flags);
  input ??= await Input.open(flags, wantedFor(flags));
  const hasOneClass = isSingle(flags, input.source);
  const take = (): void => {
    // Without a class column, every row comes with class 0.
    if (hasOneClass) batch.classIds.fill(idOf(SINGLE_CLASS), 0, batch.count);
    consume();
  };
  const choose: KeyOptions['choose'] = (forms) =>
    keys.choose?.(forms, idOf(SINGLE_CLASS)) ?? forms[0];
  for await (const reader of input.readers((source) => classColumns(source, flags))) {
    const mark = decimalOf(reader.source, reader.columns[1]);
    const classify = (value: Value): number => idOf(classOf(value, flags, mark));
    await batch.scan(
      reader,
      { ...keys, ...(hasOneClass ? { choose } : { classify }), gathers: true },
      take,
    );
  }
  if (batch.count > 0) take();
  batch.clear();
}

/** How keys are encoded for a filter that is being built. */
export function adding(keyEncoding: KeyEncoding, isExact?: boolean): KeyOptions {
  const isNormal = normalizationOf(keyEncoding, isExact) === 'normal';
  return { keyEncoding, normalization: isNormal ? 'normal' : 'written' };
}

/** How keys are encoded for probing a set. Of a key's forms, it takes one that a class in `asked` holds. */
export function probing(set: KeySet, asked: (classId: number) => readonly string[]): KeyOptions {
  const { keyEncoding, normalization } = set;
  const choose: KeyOptions['choose'] = (forms, classId) =>
    forms.find((form) => set.lookup(form).some((name) => asked(classId).includes(name))) ??
    forms[0];
  return { keyEncoding, normalization, set, choose };
}

/** Input for a set of lines is read as lines too, unless the user says how else. */
export function readAsBuilt(set: KeySet, tables: TableOptions, key?: string): void {
  const stated = [key, tables.delimiter, tables.header, tables.quotes, tables.encoding];
  if (set.keyEncoding.lines && stated.every((flag) => flag === undefined)) tables.lines ??= true;
}

/** Gives a class its place in the set. One that has no filter comes last, a non-member of all of them. */
export function classIdsOf({ classes }: KeySet): ClassIds {
  const ids = new Map(classes.map((name, id) => [name, id]));
  return { idOf: (name) => ids.get(name) ?? ids.size };
}

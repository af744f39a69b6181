import type { TableReader } from '../../inputs/rows/reader';
import { Input } from '../../streaming/input';
import { TABLE_FLAGS, type TableFlags } from '../../streaming/sources';
import type { FilterSet } from '../bloom/filter-set';
import type { Keying } from '../bloom/formats';
import { spellingOf } from '../bloom/keys';
import { CLASS_FLAGS, type ClassOptions } from '../flags';
import { checkClassOptions, classColumns, classOf, expectedNames } from './classes';
import type { KeyOptions, Scanner, ScanOptions } from './scanner';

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
  const input = new Input(flags, expectedNames(flags));
  const classifier = ({ source }: TableReader): ScanOptions['classify'] =>
    flags.single ? undefined : (value) => idOf(classOf(value, source, flags));
  await input.read(
    (source) => classColumns(source, flags),
    (reader) =>
      scanner.scan(reader, { ...keys, classify: classifier(reader) }, () => {
        // The kernel gives every row class 0 when there is no class column.
        if (flags.single)
          scanner.classIds.fill(idOf(classOf(null, input.source, flags)), 0, scanner.count);
        consume();
      }),
  );
}

/** How keys are spelt for a filter that is being built. */
export function adding(keying: Keying, isExact?: boolean): KeyOptions {
  return { keying, spelling: spellingOf(keying, isExact) === 'normal' ? 'normal' : 'written' };
}

/** How keys are put to a set. Of two spellings, the one counts that a class among `asked` holds. */
export function probing(set: FilterSet, asked: (classId: number) => readonly string[]): KeyOptions {
  return {
    keying: set.keying,
    spelling: set.spelling,
    choose: (forms, classId) =>
      forms.find((form) => asked(classId).some((name) => set.claims(name, form))) ?? forms[0],
  };
}

import type { TableReader } from '../../inputs/rows/reader';
import { Input } from '../../streaming/input';
import { TABLE_FLAGS, type TableFlags } from '../../streaming/sources';
import type { Keying } from '../bloom/formats';
import { CLASS_FLAGS, type ClassOptions } from '../flags';
import { checkClassOptions, classColumns, classOf, expectedNames } from './classes';
import type { Scanner, ScanOptions } from './scanner';

/** Flags of the mappers that read a key and a class from each row. */
export const KEYED_FLAGS = { ...TABLE_FLAGS, ...CLASS_FLAGS };

/** Fills the scanner with the input's keys and class ids, calling `consume` for each batch. */
export async function scanInput(
  flags: TableFlags & ClassOptions,
  scanner: Scanner,
  keying: Keying,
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
      scanner.scan(reader, { keying, classify: classifier(reader) }, () => {
        // The kernel gives every row class 0 when there is no class column.
        if (flags.single)
          scanner.classIds.fill(idOf(classOf(null, input.source, flags)), 0, scanner.count);
        consume();
      }),
  );
}

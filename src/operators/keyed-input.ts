import type { Keying } from '../bloom/formats';
import {
  checkClassOptions,
  classColumns,
  classOf,
  expectedNames,
  type ClassOptions,
} from '../tables/classes';
import type { Scanner } from '../tables/scanner';
import { Input } from '../streaming/input';
import { TABLE_FLAGS, type TableFlags } from '../streaming/sources';

/** Flags of the mappers that read a key and a class from each row. */
export const KEYED_FLAGS = {
  ...TABLE_FLAGS,
  key: { type: 'string' },
  rating: { type: 'string' },
  class: { type: 'string' },
  single: { type: 'boolean' },
  format: { type: 'string' },
  'key-type': { type: 'string' },
} as const;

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
  const classify = flags.single
    ? undefined
    : (value: string | null): number => idOf(classOf(value, input.source, flags));
  await input.read(
    (source) => classColumns(source, flags),
    (reader) =>
      scanner.scan(reader, { keying, classify }, () => {
        // The kernel gives every row class 0 when there is no class column.
        if (flags.single)
          scanner.classIds.fill(idOf(classOf(null, input.source, flags)), 0, scanner.count);
        consume();
      }),
  );
}

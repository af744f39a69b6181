import { value, type Values } from '../../base/flags';
import { stdout } from '../../base/writer';
import { columnCount } from '../../table/columns';
import { writeRecord } from '../../table/fields';
import type { Dialect, Source } from '../../table/layout';
import { Input } from '../../streaming/input';
import { count, underEngine } from '../../streaming/report';
import { openAssignment, type Assignment } from '../../streaming/sources';
import { PASS_FLAGS, type ClassOptions } from '../flags';
import { RibbonSet } from '../../sets/ribbon/set';
import type { Askable } from './answers';
import { classColumns, wantedFor } from '../rows/classes';
import { KEYED_FLAGS, probing, readAsBuilt } from '../rows/keyed-input';
import { checkMembership, loadAskable } from './membership';
import { FILTERS_FLAG } from './resident';

export const FILTER_FLAGS = {
  ...KEYED_FLAGS,
  ...FILTERS_FLAG,
  ...PASS_FLAGS,
  /** The dialect that rows are written in. Without one, they go out as they came in. */
  rewrite: value(undefined, (json) => JSON.parse(json) as Dialect),
};

type FilterFlags = Values<typeof FILTER_FLAGS>;

/** Only the key of a row counts. */
export function keyOnly({ key }: { key?: string }): ClassOptions {
  return { key, single: true };
}

export function passRows(flags: FilterFlags): Promise<void> {
  const asked = loadAskable(flags, flags.only);
  readAsBuilt(asked.set, flags, flags.key);
  return passAsked(asked, flags, openAssignment(flags, wantedFor(keyOnly(flags))));
}

export async function passAsked(
  asked: Askable,
  flags: FilterFlags,
  assignment: Assignment,
): Promise<void> {
  const { set, scanner } = asked;
  const { rewrite, invert = false } = flags;
  const only = flags.only.length > 0 ? flags.only : undefined;
  checkMembership(set, only);
  const input = new Input(flags, assignment);
  const keys =
    set instanceof RibbonSet
      ? { keyEncoding: set.keyEncoding, normalization: set.normalization }
      : probing(set, () => only ?? set.classes);
  const isHeld = (classes: readonly string[]): boolean =>
    only ? classes.some((name) => only.includes(name)) : classes.length > 0;
  const choose = (source: Source): number[] => [
    ...classColumns(source, keyOnly(flags)),
    ...(rewrite ? Array(columnCount(source)).keys() : []),
  ];

  await input.read(choose, async (reader) => {
    // The client of an engine prints the header itself, once for all splits.
    let headerDue = flags.sources === undefined && input.source.header;
    const passHeader = (): void => {
      if (headerDue && reader.headerLine) stdout.byteLine(reader.headerLine);
      headerDue = false;
    };
    await scanner.scan(reader, keys, (base) => {
      passHeader();
      const found = asked.classesOf();
      let passed = 0;
      for (let row = 0; row < found.length; row++) {
        if (isHeld(found[row]) === invert) continue;
        const at = scanner.lineStarts[row] - base;
        if (rewrite)
          reader.visitLineAt(at, (values) =>
            stdout.line(writeRecord(values.slice(1), rewrite, true)),
          );
        else reader.copyLineAt(at, stdout);
        passed++;
      }
      count('results', passed);
      if (!underEngine) stdout.flush();
    });
    passHeader();
  });
}

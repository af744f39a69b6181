import { ensure } from '../../base/errors';
import { value, type Values } from '../../base/flags';
import { quote } from '../../base/text';
import { range } from '../../base/units';
import { stdout } from '../../base/writer';
import { standsInLines } from '../../inputs/splits';
import type { Table } from '../../inputs/table';
import { CLOSED_MEANS, type KeySet } from '../../sets/key-set';
import { Input } from '../../streaming/input';
import { count, underEngine } from '../../streaming/report';
import { openAssignment, type Assignment, type Wanted } from '../../streaming/sources';
import { allColumns } from '../../table/columns';
import { writeRecord } from '../../table/fields';
import { INTERNAL, type Dialect, type Source } from '../../table/layout';
import { filterPaths, FILTERS_FLAGS, loadOptions, PASS_FLAGS, type ClassOptions } from '../flags';
import { classColumns, wantedFor } from '../rows/classes';
import { KEYED_FLAGS, readAsBuilt } from '../rows/keyed-input';
import { Prefilter } from '../rows/prefilter';
import { openQuery } from '../rows/query';

export const FILTER_FLAGS = {
  ...KEYED_FLAGS,
  ...FILTERS_FLAGS,
  ...PASS_FLAGS,
  /** The dialect that rows are written in. Without one, they go out as they came in. */
  rewrite: value(undefined, (json) => JSON.parse(json) as Dialect),
};

type FilterFlags = Values<typeof FILTER_FLAGS>;

/** Only the key of a row counts. */
export function keyOnly({ key }: { key?: string }): ClassOptions {
  return { key, single: true };
}

/** Throws unless the set can tell members of these classes from non-members. */
export function checkMembership(set: KeySet, only: string[]): void {
  ensure(
    !set.closed,
    `a closed set cannot filter, since it ${CLOSED_MEANS}; build it without --closed`,
  );
  for (const name of only)
    ensure(set.classes.includes(name), `there is no filter for class ${quote(name)}`);
}

/** Rows go out as they came in, unless the files differ in format or some columns stand in no line. */
export function rewriteFor(table: Table): Dialect | undefined {
  if (standsInLines(table)) return undefined;
  const { quoted, delimiter } = table.files[0].source;
  return quoted ? { delimiter, quoted, escaped: false } : INTERNAL;
}

/** The header of the rows that are passed on, if they have one. */
export function headerOf({ files }: Table, rewrite?: Dialect): string | undefined {
  const source = files.find((file) => file.source.header)?.source;
  if (!source || (source.syntax === 'json' && !rewrite)) return undefined;
  const length = rewrite ? source.columns.length : source.width;
  const names = range(length).map((place) => source.columns[place] ?? '');
  return writeRecord(names, rewrite ?? source);
}

/** `open` is called once the set has said how its input is to be read. */
export async function passRows(
  flags: FilterFlags,
  open = (wanted: Wanted): Promise<Assignment> => openAssignment(flags, wanted),
): Promise<void> {
  const { only, invert } = flags;
  const query = openQuery(filterPaths(flags), loadOptions(flags));
  checkMembership(query.set, only);
  readAsBuilt(query.set, flags, flags.key);
  const { table, ...assignment } = await open(wantedFor(keyOnly(flags)));
  const rewrite = table ? rewriteFor(table) : flags.rewrite;
  const prefilter = new Prefilter(query, { only: only.length > 0 ? only : undefined, invert });
  const choose = (source: Source): number[] => [
    ...classColumns(source, keyOnly(flags)),
    ...(rewrite ? allColumns(source) : []),
  ];
  // The client of an engine prints the header itself, once for all splits.
  let headerDue = table !== undefined && assignment.source.header;
  for await (const reader of new Input(flags, assignment).readers(choose)) {
    const passHeader = (): void => {
      const header = headerDue && table && (rewrite ? headerOf(table, rewrite) : reader.headerLine);
      if (header) stdout.byteLine(Buffer.from(header));
      headerDue = false;
    };
    const pass = (line: number): void => {
      if (headerDue) passHeader();
      if (rewrite)
        reader.visitLine(line, (values) => stdout.line(writeRecord(values.slice(1), rewrite)));
      else reader.copyLine(line, stdout);
    };
    const flush = (): void => (passHeader(), stdout.flush());
    await prefilter.scan(reader, pass, underEngine ? undefined : flush);
    passHeader();
  }
  count('results', prefilter.passed);
}

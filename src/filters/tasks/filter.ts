import { ensure } from '../../base/errors';
import { value, type Values } from '../../base/flags';
import { quote } from '../../base/text';
import { stdout } from '../../base/writer';
import { standsInLines } from '../../inputs/splits';
import type { Table } from '../../inputs/table';
import { CLOSED_MEANS, type KeySet } from '../../sets/key-set';
import { Input } from '../../streaming/input';
import { count, underEngine } from '../../streaming/report';
import { openAssignment, type Assignment, type Wanted } from '../../streaming/sources';
import { allColumns } from '../../table/columns';
import { hasEscape, warnOfDoubts } from '../../table/doubts';
import { writeRecord } from '../../table/fields';
import { INTERNAL, type Choice, type Dialect, type Source } from '../../table/layout';
import type { RowVisitor } from '../../table/reader';
import { filterPaths, FILTERS_FLAGS, loadOptions, PASS_FLAGS, type ClassOptions } from '../flags';
import { classColumns, wantedFor } from '../rows/classes';
import { KEYED_FLAGS, readAsBuilt } from '../rows/keyed-input';
import { passRecords } from '../rows/passed';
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
  const { source, format } = files.find((file) => file.source.header) ?? {};
  if (!source || !rewrite) return format?.headerText;
  return writeRecord(
    source.columns.map((name) => name || (rewrite.quoted ? null : '')),
    rewrite,
  );
}

/** `open` is called once the set has said how its input is to be read. */
export async function passRows(
  flags: FilterFlags,
  open: (wanted: Wanted, set: KeySet) => Promise<Assignment> = (wanted) =>
    openAssignment(flags, wanted),
): Promise<void> {
  const { only, invert } = flags;
  const query = openQuery(filterPaths(flags), loadOptions(flags));
  checkMembership(query.set, only);
  readAsBuilt(query.set, flags, flags.key);
  const { table, ...assignment } = await open(wantedFor(keyOnly(flags)), query.set);
  const rewrite = table ? rewriteFor(table) : flags.rewrite;
  const prefilter = new Prefilter(query, { only: only.length > 0 ? only : undefined, invert });
  const isStep = flags.sources !== undefined;
  const writeWhole = (record: Buffer): void =>
    isStep ? passRecords(record) : stdout.byteLine(record);
  const choose = (source: Source): (number | Choice)[] =>
    source.choices ?? [
      ...classColumns(source, keyOnly(flags)),
      ...(rewrite ? allColumns(source) : []),
    ];
  const writeValues: RowVisitor = (values) => {
    const record = writeRecord(values.slice(1), rewrite ?? INTERNAL);
    if (record.includes('\r')) writeWhole(Buffer.from(record));
    else stdout.line(record);
    if (!isStep && rewrite?.escaped && hasEscape(Buffer.from(record)))
      warnOfDoubts(['escaped values']);
  };
  // The client of an engine prints the header itself, once for all splits.
  let headerDue = table !== undefined && assignment.source.header;
  for await (const reader of new Input(flags, assignment, !rewrite).readers(choose)) {
    const passHeader = (): void => {
      const header = headerDue && table && (rewrite ? headerOf(table, rewrite) : reader.headerLine);
      if (header) stdout.byteLine(Buffer.from(header));
      headerDue = false;
    };
    const pass = (line: number): void => {
      if (headerDue) passHeader();
      if (rewrite) reader.visitLine(line, writeValues);
      else if (reader.hasPlainLines) stdout.lineFrom(query.batch.kernel.memory, line);
      else writeWhole(reader.lineAt(line));
    };
    const flush = (): void => (passHeader(), stdout.flush());
    await prefilter.scan(reader, pass, underEngine ? undefined : flush);
    passHeader();
  }
  count('results', prefilter.passed);
}

/** Which columns a join reads from each side, and what its result calls them. */
import { UsageError } from '../../base/errors';
import { printable, quote } from '../../base/text';
import type { JobTable } from '../../steps/tables';
import {
  allColumns,
  findColumn,
  foldName,
  isPosition,
  referenceTo,
  requireColumn,
} from '../../table/columns';
import type { Source } from '../../table/layout';
import { keepsUnmatched, makesPairs, type JoinType } from '../tasks/join';

type SideLayout = Pick<Source, 'columns' | 'width' | 'label' | 'header'>;

export interface SideColumns {
  table: JobTable;
  /** As tasks will look them up in each of the table's files. */
  keys: string[];
  carried: string[];
}

export interface JoinColumns {
  left: SideColumns;
  right: SideColumns;
  /** The result's columns, as 1-based places among the left's carried columns and then the right's. */
  order: number[];
  /** The same for a right row without a match, whose own key stands in for the left side's. */
  rightOrder: number[];
  /** Absent when neither input has a header. */
  header?: string[];
}

interface Choice {
  side: 0 | 1;
  place: number;
  /** It was asked for as `large.COL` or `small.COL`, and so means that side's alone. */
  qualified?: boolean;
}

const SIDES = ['large', 'small'];

/** `--on a=b,c` as the columns of each side. */
export function parseOn(on: string[]): [left: string[], right: string[]] {
  const pairs = on.map((pair) => pair.split('='));
  const wrong = pairs.find((pair) => pair.length > 2 || pair.includes(''));
  if (wrong) throw new UsageError(`--on takes COL or COL=COL, not ${quote(wrong.join('='))}`);
  return [pairs.map(([left]) => left), pairs.map(([left, right = left]) => right)];
}

/** A side without a single line has just the columns that it is joined on. */
function layoutOf({ files, name }: JobTable, keys: string[]): SideLayout {
  if (files.length > 0) return files[0].source;
  const width = Math.max(...keys.map((key, i) => (isPosition(key) ? Number(key) : i + 1)));
  const label = `the ${name} table, which is empty,`;
  return { columns: keys.some(isPosition) ? [] : keys, width, label, header: false };
}

function nameAll(choices: Choice[], layouts: SideLayout[]): string[] {
  const taken = new Set<string>();
  return choices.map(({ side, place }) => {
    const own = layouts[side].header ? layouts[side].columns[place] : '';
    const qualified = `${SIDES[side]}.${own || place + 1}`;
    let name = own && !taken.has(foldName(own)) ? own : qualified;
    for (let copy = 2; taken.has(foldName(name)); copy++) name = `${qualified}.${copy}`;
    taken.add(foldName(name));
    return name;
  });
}

function choose(wanted: string, all: Choice[], layouts: SideLayout[], sides: (0 | 1)[]): Choice {
  if (isPosition(wanted) && all[Number(wanted) - 1]) return all[Number(wanted) - 1];
  for (const side of sides) {
    const qualified = wanted.startsWith(`${SIDES[side]}.`);
    const column = wanted.slice(SIDES[side].length + 1);
    if (qualified) return { side, place: requireColumn(layouts[side], column), qualified };
  }
  for (const side of sides) {
    const layout = layouts[side];
    const place = isPosition(wanted) ? layout.columns.indexOf(wanted) : findColumn(layout, wanted);
    if (place >= 0) return { side, place };
  }
  throw new UsageError(
    `--select: the result has no column ${quote(wanted)}; it has ${nameAll(all, layouts).map(printable).join(', ')}`,
  );
}

export function joinColumns(
  tables: [JobTable, JobTable],
  on: [string[], string[]],
  type: JoinType,
  select?: string[],
): JoinColumns {
  const layouts = tables.map((table, side) => layoutOf(table, on[side]));
  const keys = layouts.map((layout, side) => on[side].map((key) => requireColumn(layout, key)));
  const sides: (0 | 1)[] = makesPairs(type) ? [0, 1] : [0];
  const all = sides.flatMap((side) =>
    allColumns(layouts[side])
      .filter((place) => side === 0 || !keys[1].includes(place))
      .map((place): Choice => ({ side, place })),
  );
  const chosen = select?.map((wanted) => choose(wanted, all, layouts, sides)) ?? all;
  const standIns = chosen.map((choice): Choice => {
    const key = choice.side === 0 && !choice.qualified ? keys[0].indexOf(choice.place) : -1;
    return key >= 0 && keepsUnmatched(type, 'right') ? { side: 1, place: keys[1][key] } : choice;
  });

  const needed = [...chosen, ...standIns];
  const carried = [0, 1].map((side) => [
    ...new Set(needed.flatMap((each) => (each.side === side ? each.place : []))),
  ]);
  const [left, right] = tables.map((table, side): SideColumns => {
    const refer = (place: number): string => referenceTo(layouts[side], place);
    const columns = { table, keys: keys[side].map(refer), carried: carried[side].map(refer) };
    for (const { source } of table.files)
      for (const column of [...columns.keys, ...columns.carried]) requireColumn(source, column);
    return columns;
  });
  const placeOf = ({ side, place }: Choice): number =>
    side * carried[0].length + carried[side].indexOf(place) + 1;
  return {
    left,
    right,
    order: chosen.map(placeOf),
    rightOrder: standIns.map(placeOf),
    header: sides.some((side) => layouts[side].header) ? nameAll(chosen, layouts) : undefined,
  };
}

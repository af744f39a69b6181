/** Which columns a join reads from each side, and what its result calls them. */
import { UsageError } from '../../base/errors';
import { quote } from '../../base/text';
import { holdsNesting, type Form } from '../../files/forms';
import {
  carry,
  checkPosition,
  membersIn,
  mergeTypes,
  showAlike,
  wholeRow,
  type Carried,
  type ColumnRef,
} from '../../inputs/schema';
import type { JobTable } from '../../steps/tables';
import {
  allColumns,
  findColumn,
  foldName,
  isPosition,
  listNames,
  requireColumn,
} from '../../table/columns';
import type { Choice, Source } from '../../table/layout';
import type { ResultType } from '../../table/schema';
import { keepsUnmatched, makesPairs, type JoinType } from '../tasks/join';

type SideLayout = Pick<Source, 'columns' | 'width' | 'label' | 'header'>;
type Side = 0 | 1;

export interface SideColumns {
  table: JobTable;
  /** The places of its key columns. */
  keys: number[];
  carried: Choice[];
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
  types: (ResultType | undefined)[];
}

/** A column of the result. */
interface Selected {
  side: Side;
  ref: ColumnRef;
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

/** The names that `--select` may mean on some side. */
export function selectedNames(select: string[]): string[] {
  return select.flatMap((name) => [name, name.replace(/^(?:large|small)\./, '')]);
}

/** A side without a single line has just the columns that it is joined on. */
function layoutOf({ files, name }: JobTable, keys: string[]): SideLayout {
  if (files.length > 0) return files[0].source;
  const width = Math.max(...keys.map((key, i) => (isPosition(key) ? Number(key) : i + 1)));
  const label = `the ${name} table, which is empty,`;
  return { columns: keys.some(isPosition) ? [] : keys, width, label, header: false };
}

class ColumnPlanner {
  private readonly layouts = this.tables.map((table, side) => layoutOf(table, this.on[side]));
  private readonly keys = this.layouts.map((layout, side) =>
    this.on[side].map((key) => requireColumn(layout, key)),
  );
  private readonly sides: Side[] = makesPairs(this.type) ? [0, 1] : [0];
  /** For each side, what is read of it, and the place of each such choice. */
  private readonly carried: Choice[][] = [[], []];
  private readonly places = [new Map<string, number>(), new Map<string, number>()];

  constructor(
    private readonly tables: [JobTable, JobTable],
    private readonly on: [string[], string[]],
    private readonly type: JoinType,
    private readonly form: Form | undefined,
  ) {}

  plan(select?: string[]): JoinColumns {
    const { tables, keys, carried, on } = this;
    tables.forEach((table, side) =>
      on[side].forEach((key, i) => isPosition(key) && checkPosition(table, keys[side][i])),
    );
    keys[0].forEach((_, part) => showAlike(tables.map((table, side) => [table, keys[side][part]])));
    const selected = select?.map((wanted) => this.choose(wanted)) ?? this.all(this.form);
    const columns = selected.map((each) => this.read(each));
    const placeOf = ([side, place]: [Side, number]): number => side * carried[0].length + place + 1;
    const [left, right] = tables.map((table, side) => ({
      table,
      keys: keys[side],
      carried: carried[side],
    }));
    return {
      left,
      right,
      order: columns.map(({ from }) => placeOf(from)),
      rightOrder: columns.map(({ from, standIn = from }) => placeOf(standIn)),
      header: this.sides.some((side) => this.layouts[side].header)
        ? this.nameAll(selected)
        : undefined,
      types: columns.map(({ type }) => type),
    };
  }

  /** Which part of its side's key a column is, or -1. */
  private partOf({ side, ref }: Selected): number {
    return this.keys[side].findIndex(
      (place) => ref === place || ref === this.layouts[side].columns[place],
    );
  }

  /** Every column but the right side's key. */
  private all(form: Form | undefined): Selected[] {
    return this.sides.flatMap((side) => {
      const table = this.tables[side];
      const refs = table.files.length > 0 ? wholeRow(table, form) : allColumns(this.layouts[side]);
      const own = refs.map((ref): Selected => ({ side, ref }));
      if (side === 1) return own.filter((each) => this.partOf(each) < 0);
      // A key inside a member gets a column of its own, where the right side's can stand in for it.
      const present = new Set(own.map((each) => this.partOf(each)));
      const nested = keepsUnmatched(this.type, 'right')
        ? this.keys[0].filter((_, part) => !present.has(part))
        : [];
      return [...own, ...[...new Set(nested)].map((ref): Selected => ({ side, ref }))];
    });
  }

  private choose(wanted: string): Selected {
    const { sides, layouts } = this;
    const byPosition = isPosition(wanted) ? this.all(undefined).at(Number(wanted) - 1) : undefined;
    if (byPosition && Number(wanted) > 0) return byPosition;
    const find = (side: Side, name: string): ColumnRef | undefined => {
      const isMember = membersIn(this.tables[side]).includes(name);
      if (isMember && (holdsNesting(this.form) || !layouts[side].columns.includes(name)))
        return name;
      const place = isPosition(wanted)
        ? layouts[side].columns.indexOf(name)
        : findColumn(layouts[side], name);
      return place < 0 ? undefined : place;
    };
    for (const side of sides.filter((each) => wanted.startsWith(`${SIDES[each]}.`))) {
      const name = wanted.slice(SIDES[side].length + 1);
      return { side, ref: find(side, name) ?? requireColumn(layouts[side], name), qualified: true };
    }
    for (const side of sides) {
      const ref = find(side, wanted);
      if (ref !== undefined) return { side, ref };
    }
    const names = listNames(this.nameAll(this.all(undefined)));
    throw new UsageError(`--select: the result has no column ${quote(wanted)}; it has ${names}`);
  }

  /** Has a column read and, if it is a key that an unmatched right row must show, the right side's key too. */
  private read(selected: Selected): {
    from: [Side, number];
    standIn?: [Side, number];
    type?: ResultType;
  } {
    const { tables, keys, form } = this;
    const { side, ref, qualified } = selected;
    const part =
      side === 0 && !qualified && keepsUnmatched(this.type, 'right') ? this.partOf(selected) : -1;
    if (part < 0) {
      const { choice, column } = carry(tables[side], ref, form);
      return { from: this.add(side, choice), type: column.type };
    }
    const both = (way?: Form): Carried[] =>
      tables.map((table, each) => carry(table, keys[each][part], way));
    let [left, right] = both(form);
    // One column has one spelling.
    if (left.choice.as !== right.choice.as) [left, right] = both('csv');
    const type = mergeTypes(left.column.type, right.column.type);
    return { from: this.add(0, left.choice), standIn: this.add(1, right.choice), type };
  }

  private add(side: Side, choice: Choice): [Side, number] {
    const name = JSON.stringify(choice);
    const place = this.places[side].get(name) ?? this.carried[side].push(choice) - 1;
    this.places[side].set(name, place);
    return [side, place];
  }

  /** A name that is taken, or that the other side has in another case, gets its side's before it. */
  private nameAll(selected: Selected[]): string[] {
    const taken = new Set<string>();
    const folded = [new Set<string>(), new Set<string>()];
    const copies = new Map<string, number>();
    return selected.map(({ side, ref }) => {
      const { header, columns } = this.layouts[side];
      const own = typeof ref === 'string' ? ref : header ? columns[ref] : '';
      const isTaken = (name: string): boolean =>
        taken.has(name) || folded[1 - side].has(foldName(name));
      const qualified = `${SIDES[side]}.${own || Number(ref) + 1}`;
      let name = own && !isTaken(own) ? own : qualified;
      while (isTaken(name)) {
        copies.set(qualified, (copies.get(qualified) ?? 1) + 1);
        name = `${qualified}.${copies.get(qualified)}`;
      }
      taken.add(name);
      folded[side].add(foldName(name));
      return name;
    });
  }
}

export function joinColumns(
  tables: [JobTable, JobTable],
  on: [string[], string[]],
  type: JoinType,
  form: Form | undefined,
  select?: string[],
): JoinColumns {
  return new ColumnPlanner(tables, on, type, form).plan(select);
}

import { ensure } from '../base/errors';
import { MAX_JSON_COLUMNS } from '../base/limits';
import { detached } from '../base/text';
import { formatCount } from '../base/units';
import { eachPath, hasColumns, membersOf } from './json';
import type { ColumnType, Layout } from './layout';

/** What a path has been seen to hold, as bits. */
enum Seen {
  Nothing = 0,
  String = 1,
  Integer = 2,
  Fraction = 4,
  /** A boolean or a list. */
  Other = 8,
  EmptyObject = 16,
  Parent = 32,
}

const VALUES = Seen.String | Seen.Integer | Seen.Fraction | Seen.Other;

function seenIn(json: string, place: string): Seen {
  if (json[0] === '"') return Seen.String;
  if (json === 'null') return Seen.Nothing;
  if (json[0] === '{') return hasColumns(json, place) ? Seen.Parent : Seen.EmptyObject;
  if (/^[[tf]/.test(json)) return Seen.Other;
  return /^-?\d+$/.test(json) ? Seen.Integer : Seen.Fraction;
}

/** What some lines hold, in a form that can travel. */
export interface JsonFindings {
  paths: [path: string, seen: number][];
  members: string[];
}

/** Finds the columns of JSON Lines: the dotted paths of its values, in the order in which they first come. */
export class JsonColumns {
  /** The names at the top of the lines. */
  readonly members = new Set<string>();
  private readonly paths = new Map<string, number>();

  /** With `only`, it looks into an object just for those paths, and so takes any number of nested names. */
  constructor(private readonly only?: string[]) {}

  /** Returns whether the line is an object. */
  add(line: string): boolean {
    const members = membersOf(line);
    for (const [name] of members ?? [])
      if (!this.members.has(name)) this.members.add(detached(name));
    const { only } = this;
    eachPath(members ?? [], (path, json, place) => {
      const seen = seenIn(json, place);
      if (!only || place === '' || only.includes(path)) this.note(path, seen);
      return seen === Seen.Parent && (!only || only.some((each) => each.startsWith(`${path}.`)));
    });
    return members !== undefined;
  }

  merge({ paths, members }: JsonFindings): void {
    for (const [path, seen] of paths) this.note(path, seen);
    for (const name of members) this.members.add(name);
  }

  get findings(): JsonFindings {
    return { paths: [...this.paths], members: [...this.members] };
  }

  checkLimit(label: string): void {
    checkJsonWidth(label, this.paths.size);
  }

  /** A null or an empty object, where other rows have an object with members, is no column. */
  get layout(): Required<Pick<Layout, 'columns' | 'width' | 'types'>> {
    const found = [...this.paths].filter(([, seen]) => seen & VALUES || !(seen & Seen.Parent));
    return {
      columns: found.map(([path]) => path),
      width: found.length,
      types: found.map(([, seen]) => ({ kind: kindOfSeen(seen) })),
    };
  }

  private note(path: string, seen: number): void {
    const before = this.paths.get(path);
    if (before === undefined) this.paths.set(detached(path), seen);
    else if (seen & ~before) this.paths.set(path, before | seen);
  }
}

/** Throws if there are too many to be the columns of a result. */
export function checkJsonWidth(label: string, names: number): void {
  ensure(
    names <= MAX_JSON_COLUMNS,
    `${label} has more names of fields than the limit of ${formatCount(MAX_JSON_COLUMNS)}; ` +
      'if the names are data, such as ids, nest them in one field and write JSON Lines or Parquet',
  );
}

function kindOfSeen(seen: number): ColumnType['kind'] {
  if (seen & Seen.String) return 'string';
  return seen & Seen.Fraction && !(seen & Seen.Other) ? 'number' : 'other';
}

/** Whether a column of JSON has shown no string and no fraction so far. */
export function seemsWhole({ syntax, types }: Layout, column: number): boolean {
  return syntax === 'json' && types?.[column]?.kind === 'other';
}

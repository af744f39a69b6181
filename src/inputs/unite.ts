/** Gives the files of a table one list of columns. */
import { range } from '../base/units';
import { columnCount, foldName, withoutSigns } from '../table/columns';
import type { Layout, Source } from '../table/layout';
import type { Found } from './find';

interface UnitedFile {
  source: Source;
  /** The file's own, as it was inferred. */
  layout: Layout;
  input?: Pick<Found, 'folders'>;
  /** For each field of Parquet's plain binary: how many more of its first values look like text than do not. */
  textVotes?: number[];
}

/** The table's columns, which grow as files are matched with them. */
class ColumnList {
  readonly names: string[] = [];
  private readonly exact = new Map<string, number[]>();
  private readonly folded = new Map<string, number[]>();

  add(name: string): number {
    const place = this.names.push(name) - 1;
    if (!this.exact.get(name)?.push(place)) this.exact.set(name, [place]);
    if (!this.folded.get(foldName(name))?.push(place)) this.folded.set(foldName(name), [place]);
    return place;
  }

  /** The place of each name, or -1. Exact matches come first, and no place is given twice. */
  match(names: string[]): number[] {
    const taken = new Set<number>();
    const next = new Map<number[], number>();
    const take = (places: number[] = []): number => {
      let nth = next.get(places) ?? 0;
      while (taken.has(places[nth])) nth++;
      next.set(places, nth);
      if (nth < places.length) taken.add(places[nth]);
      return places[nth] ?? -1;
    };
    const exact = names.map((name) => take(this.exact.get(name)));
    return exact.map((place, i) =>
      place >= 0 ? place : take(this.folded.get(foldName(names[i]))),
    );
  }

  /** As `match`, and adds the names that it lacks, where `admits` lets it. */
  place(names: string[], admits: (name: string) => boolean = () => true): number[] {
    return this.match(names).map((place, i) =>
      place < 0 && admits(names[i]) ? this.add(names[i]) : place,
    );
  }
}

/** JSON may have any number of names. Past the first `most`, only the `wanted` ones become columns. */
export interface JsonLimit {
  most: number;
  wanted: string[];
}

/** For each file, the table's place for each of its fields. */
function matchFields(
  files: UnitedFile[],
  list: ColumnList,
  limit: JsonLimit,
  warnings: string[],
): number[][] {
  const wanted = new Set(limit.wanted.map(withoutSigns));
  const admits = (name: string): boolean =>
    list.names.length < limit.most || wanted.has(withoutSigns(name));
  const byName = ({ columns, syntax }: Layout): number[] =>
    list.place(columns, syntax === 'json' ? admits : undefined);
  const first = files.find(({ layout }) => layout.header);
  const ofFirst = first ? byName(first.layout) : [];
  const known = new Set(list.names.map(withoutSigns));
  return files.map(({ source, layout }) => {
    if (layout.header && layout.columns === first?.layout.columns) return ofFirst;
    const width = columnCount(layout);
    const isAlien =
      layout.header &&
      layout.syntax !== 'json' &&
      width === ofFirst.length &&
      !layout.columns.some((name) => known.has(withoutSigns(name))) &&
      list.match(layout.columns).every((place) => place < 0);
    if (layout.header && !isAlien) return byName(layout);
    if (isAlien)
      warnings.push(
        `${source.label} shares no column's name with ${first?.source.label}; matched them by position`,
      );
    // The separator that ends each line of a table makes no column.
    const fields = layout.width === first?.layout.width ? ofFirst.length : width;
    while (list.names.length < fields) list.add(layout.columns[list.names.length] ?? '');
    return range(fields);
  });
}

/** Older writers store text as binary. Such a column is shown as text if most first values of all files look like it. */
function agreeOnBinary(files: UnitedFile[], targets: number[][]): Set<number> {
  const votes = new Map<number, number>();
  files.forEach(({ textVotes = [] }, i) =>
    textVotes.forEach((vote, field) =>
      votes.set(targets[i][field], (votes.get(targets[i][field]) ?? 0) + vote),
    ),
  );
  return new Set([...votes.keys()].filter((place) => (votes.get(place) ?? 0) > 0));
}

/**
 * Files with headers are matched by name, and others by position. A column that a file lacks is null
 * there, and the `key=value` folders above it are columns too. Returns what the user should know of that.
 */
export function uniteColumns(files: UnitedFile[], limit: JsonLimit): string[] {
  const warnings: string[] = [];
  const list = new ColumnList();
  const targets = matchFields(files, list, limit, warnings);
  const constants = files.map(({ input: { folders = {} } = {} }) => {
    const values = Object.values(folders);
    return new Map(list.place(Object.keys(folders)).map((place, i) => [place, values[i]]));
  });
  const columns = list.names;
  const shared = columns.some((name) => name !== '') ? columns : [];
  const text = agreeOnBinary(files, targets);
  files.forEach(({ source, layout }, i) => {
    const fields = new Map(targets[i].map((place, field) => [place, field]));
    const named = layout.header ? layout.columns : targets[i].map((place) => columns[place]);
    const names: string[] = layout.syntax === 'json' ? [] : named;
    const types: Layout['types'] = [];
    const places = columns.map((name, place) => {
      const field = fields.get(place) ?? -1;
      const type = layout.types?.[field] ?? null;
      types.push(type?.kind === 'bytes' ? { ...type, holdsText: text.has(place) } : type);
      // A later line of JSON may have a field that its file's first lines lack.
      if (layout.syntax !== 'json' || (field < 0 && constants[i].has(place))) return field;
      return names.push(named[field] ?? name) - 1;
    });
    const isPlain = places.every(
      (field, place) => field === place && names[field] === columns[place],
    );
    const values = places.map((field, at) => (field < 0 ? (constants[i].get(at) ?? null) : null));
    source.own = isPlain ? undefined : { columns: names, places, constants: values };
    source.columns = isPlain ? shared : columns;
    source.types = layout.types && types;
    source.marks = layout.marks && places.map((field) => layout.marks?.[field] ?? null);
    if (layout.syntax === 'json') source.width = names.length;
  });
  return warnings;
}

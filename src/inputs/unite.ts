/** Gives the files of a table one list of columns. */
import { columnCount, foldName } from './rows/columns';
import type { Value } from './rows/fields';
import type { Source } from './rows/layout';

/** A name's identity among a file's columns: the second `id` is not the first. */
function identities(names: string[]): string[] {
  const seen = new Map<string, number>();
  return names
    .map(foldName)
    .map((name) => `${seen.set(name, (seen.get(name) ?? 0) + 1).get(name)} ${name}`);
}

/**
 * Files with headers are matched by name, and others by position. A column that a file lacks is null
 * there, and the `key=value` folders above it are columns too. Returns what the user should know of that.
 */
export function uniteColumns(
  files: { source: Source; folders?: Record<string, Value> }[],
): string[] {
  const doubts: string[] = [];
  const first = files.find(({ source }) => source.header)?.source;
  const columns = [...(first?.columns ?? [])];
  const known = identities(columns);
  const placeOf = (identity: string, name: string): number => {
    if (!known.includes(identity)) columns[known.push(identity) - 1] = name;
    return known.indexOf(identity);
  };

  /** For each file, the table's place for each of its fields. */
  const targets = files.map(({ source }) => {
    const [own, width] = [identities(source.columns), columnCount(source)];
    const isAlien =
      source.header && source.syntax !== 'json' && !own.some((name) => known.includes(name));
    if (source.header && !(isAlien && width === first?.columns.length))
      return own.map((name, i) => placeOf(name, source.columns[i]));
    if (isAlien)
      doubts.push(
        `${source.label} shares no column's name with ${first?.label}; matched them by position`,
      );
    // The separator that ends each line of a table makes no column.
    const fields = first && source.width === first.width ? first.columns.length : width;
    return Array.from({ length: fields }, (_, i) =>
      i < known.length ? i : placeOf(`unnamed ${i}`, source.columns[i] ?? ''),
    );
  });
  const constants = files.map(({ folders = {} }) => {
    const values: Value[] = [];
    for (const [name, value] of Object.entries(folders))
      values[placeOf(identities([name])[0], name)] = value;
    return values;
  });

  const named = columns.some((name) => name !== '');
  files.forEach(({ source }, i) => {
    const places = columns.map((_, place) => targets[i].indexOf(place));
    const moved = <T>(values?: T[]): (T | null)[] | undefined =>
      values && places.map((field) => values[field] ?? null);
    if (places.some((field, place) => field !== place)) {
      const own = source.header ? source.columns : targets[i].map((place) => columns[place]);
      source.own = {
        columns: own,
        places,
        constants: places.map((field, place) => (field < 0 ? (constants[i][place] ?? null) : null)),
      };
      source.marks = moved(source.marks);
      source.types = moved(source.types)?.map((type) => type ?? 'string');
    }
    source.columns =
      named || source.own ? (source.own || !source.header ? columns : source.columns) : [];
  });
  return doubts;
}

/** Gives the files of a table one list of columns. */
import { columnCount, foldName } from '../table/columns';
import type { Source } from '../table/layout';
import type { Found } from './find';

/** The place of each name among `columns`, which gains those that it lacks. Exact matches come first, then those that ignore case and punctuation. */
function placesOf(names: string[], columns: string[]): number[] {
  const places = names.map(() => -1);
  const taken = new Set<number>();
  for (const form of [String, foldName]) {
    const known = columns.map((name) => form(name));
    names.forEach((name, i) => {
      const wanted = form(name);
      if (places[i] >= 0) return;
      places[i] = known.findIndex((each, place) => each === wanted && !taken.has(place));
      taken.add(places[i]);
    });
  }
  return places.map((place, i) => (place < 0 ? columns.push(names[i]) - 1 : place));
}

/**
 * Files with headers are matched by name, and others by position. A column that a file lacks is null
 * there, and the `key=value` folders above it are columns too. Returns what the user should know of that.
 */
export function uniteColumns(
  files: { source: Source; input?: Pick<Found, 'folders'> }[],
): string[] {
  const warnings: string[] = [];
  const first = files.find(({ source }) => source.header)?.source;
  const columns = [...(first?.columns ?? [])];

  /** For each file, the table's place for each of its fields. */
  const targets = files.map(({ source }) => {
    const width = columnCount(source);
    if (source.header && source.columns === first?.columns) return [...source.columns.keys()];
    const known = new Set(columns.map(foldName));
    const isAlien =
      source.header &&
      source.syntax !== 'json' &&
      width === first?.columns.length &&
      !source.columns.some((name) => known.has(foldName(name)));
    if (source.header && !isAlien) return placesOf(source.columns, columns);
    if (isAlien)
      warnings.push(
        `${source.label} shares no column's name with ${first.label}; matched them by position`,
      );
    // The separator that ends each line of a table makes no column.
    const fields = source.width === first?.width ? first.columns.length : width;
    while (columns.length < fields) columns.push(source.columns[columns.length] ?? '');
    return [...Array(fields).keys()];
  });
  const constants = files.map(({ input: { folders = {} } = {} }) => {
    const values = Object.values(folders);
    return new Map(placesOf(Object.keys(folders), columns).map((place, i) => [place, values[i]]));
  });

  const shared = columns.some((name) => name !== '') ? columns : [];
  files.forEach(({ source }, i) => {
    const fields = new Map(targets[i].map((place, field) => [place, field]));
    const places = columns.map((_, place) => fields.get(place) ?? -1);
    const moved = <T>(values?: T[]): (T | null)[] | undefined =>
      values && places.map((field) => values[field] ?? null);
    const names = source.header ? source.columns : targets[i].map((place) => columns[place]);
    if (places.some((field, place) => field !== place || names[field] !== columns[place])) {
      const values = places.map((field, at) => (field < 0 ? (constants[i].get(at) ?? null) : null));
      source.own = { columns: names, places, constants: values };
      source.marks = moved(source.marks);
      source.types = moved(source.types)?.map((type) => type ?? 'string');
    }
    source.columns = source.own ? columns : shared;
  });
  return warnings;
}

import { BloomstreamError, UsageError } from '../../base/errors';
import { MAX_CLASS_LENGTH, MAX_CLASSES, MAX_RIBBON_CLASSES } from '../../base/limits';
import { quote, toKey } from '../../base/text';
import { formatCount } from '../../base/units';
import { RATING_COLUMN, TITLE_COLUMN } from '../../films/defaults';
import {
  describeColumns,
  findColumn,
  foldName,
  isPosition,
  requireColumn,
} from '../../inputs/rows/columns';
import type { Value } from '../../inputs/rows/fields';
import { BadRow, type Source } from '../../inputs/rows/layout';
import { readNumber, roundHalfUp } from '../../inputs/rows/numbers';
import { SINGLE_CLASS } from '../bloom/filter-set';
import type { ClassOptions } from '../flags';

export function checkClassOptions(options: ClassOptions): void {
  const chosen = [options.rating, options.class, options.single || undefined];
  if (chosen.filter((choice) => choice !== undefined).length > 1) {
    throw new UsageError('classes come from only one of --rating, --class and --single');
  }
}

/** The column names whose presence in a row shows it to be the header. */
export function expectedNames(options: ClassOptions): string[] {
  const names = [options.key ?? TITLE_COLUMN, options.class ?? options.rating ?? RATING_COLUMN];
  return names.filter((name) => !isPosition(name));
}

function columnOr(source: Source, given: string | undefined, usual: string, place: number): number {
  if (given !== undefined) return requireColumn(source, given);
  const named = findColumn(source, usual);
  return named >= 0 ? named : place;
}

/** The place of the key column, and of the class column unless all rows are of one class. */
export function classColumns(source: Source, options: ClassOptions): number[] {
  const key = columnOr(source, options.key, TITLE_COLUMN, 0);
  if (options.single) return [key];
  const given = options.class ?? options.rating;
  const classPlace = columnOr(source, given, RATING_COLUMN, 1);
  const lacking = (what: string, advice: string): BloomstreamError =>
    new BloomstreamError(
      `${source.label} has no ${what} column: ${describeColumns(source)}; ${advice}`,
    );
  if (classPlace >= source.width)
    throw lacking('rating', 'pass --single for one filter, or --delimiter');
  if (key === classPlace && given === undefined) {
    if (options.key === undefined && findColumn(source, TITLE_COLUMN) < 0)
      throw lacking('key', 'name one with --key');
    throw lacking('rating', 'name one with --rating or --class');
  }
  return [key, classPlace];
}

/** Makes sure of every file's columns, and that a default position means one column in all of them. */
export function checkClassColumns(sources: Source[], options: ClassOptions): void {
  const places = sources.map((source) => classColumns(source, options));
  const first = sources.findIndex(({ header }) => header);
  const given = [options.key, options.class ?? options.rating];
  places[first]?.forEach((place, role) => {
    const name = sources[first].columns[place];
    const moved = sources.find((source, i) => {
      const own = source.columns.findIndex((column) => foldName(column) === foldName(name));
      return own >= 0 && own !== places[i][role];
    });
    if (!moved || given[role] !== undefined) return;
    throw new BloomstreamError(
      `${sources[first].label} and ${moved.label} have ${quote(name)} in different places; name the column with ${['--key', '--rating or --class'][role]}`,
    );
  });
}

export function classOf(value: Value, source: Source, options: ClassOptions): string {
  if (options.single) return SINGLE_CLASS;
  const isRating = options.class === undefined;
  const text = isRating ? readNumber(value, 'the rating', source.decimal) : toKey(value);
  if (text === null) throw new BadRow(`the ${isRating ? 'rating' : 'class'} is missing`);
  const name = isRating ? roundHalfUp(text) : text;
  if (name.length > MAX_CLASS_LENGTH) {
    throw new BadRow(`the class is longer than the limit of ${MAX_CLASS_LENGTH} characters`);
  }
  return name;
}

export function checkClassCount(count: number, limit = MAX_CLASSES): void {
  if (count <= limit) return;
  const more =
    limit < MAX_RIBBON_CLASSES
      ? `, or build with --format ribbon, which takes ${formatCount(MAX_RIBBON_CLASSES)}`
      : '';
  throw new BloomstreamError(
    `there are more classes than the limit of ${formatCount(limit)}; ` +
      `check that --class or --rating names the right column${more}`,
  );
}

/** Numbers classes in the order in which they are first seen. */
export class ClassNames {
  readonly names: string[] = [];
  private readonly ids = new Map<string, number>();

  constructor(private readonly limit = MAX_CLASSES) {}

  idOf(name: string): number {
    let id = this.ids.get(name);
    if (id === undefined) {
      id = this.names.push(name) - 1;
      this.ids.set(name, id);
      checkClassCount(this.names.length, this.limit);
    }
    return id;
  }
}

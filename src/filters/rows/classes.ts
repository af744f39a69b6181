import { BloomstreamError, fail, UsageError } from '../../base/errors';
import { MAX_CLASS_LENGTH, MAX_CLASSES, MAX_RIBBON_CLASSES } from '../../base/limits';
import { quote, toKey } from '../../base/text';
import { formatCount, range } from '../../base/units';
import type { ChosenColumn } from '../../inputs/summary';
import type { Wanted } from '../../streaming/sources';
import {
  columnCount,
  describeColumns,
  findColumn,
  withoutSigns,
  isIdName,
  isPosition,
  requireColumn,
} from '../../table/columns';
import type { Value } from '../../table/fields';
import { BadRow, type DecimalMark, type Source } from '../../table/layout';
import { readNumber, roundHalfUp } from '../../table/numbers';
import { RATING_COLUMN, TITLE_COLUMN, type ClassOptions } from '../flags';

export function checkClassOptions(options: ClassOptions): void {
  const chosen = [options.rating, options.class, options.single || undefined];
  if (chosen.filter((choice) => choice !== undefined).length > 1)
    throw new UsageError('classes come from only one of --rating, --class and --single');
}

/** A list of lines has no column to class by. */
export function isSingle(options: ClassOptions, { syntax }: Source): boolean {
  return options.single ?? (syntax === 'lines' && (options.rating ?? options.class) === undefined);
}

/** Hints for inferring the format of a table of keys. */
export function wantedFor(options: ClassOptions): Wanted {
  const names = [options.key ?? TITLE_COLUMN, options.class ?? options.rating ?? RATING_COLUMN];
  const mayBeList = options.single === true && options.key === undefined;
  const wanted = [options.key, options.class, options.rating].filter((name) => name !== undefined);
  return { names: names.filter((name) => !isPosition(name)), wanted, keepsKeys: true, mayBeList };
}

/** A data frame that is saved with its index has that first, without a name. */
function firstPlace({ header, columns }: Source): number {
  return header && columns.length > 1 && /^(?:|Unnamed: 0)$/.test(columns[0]) ? 1 : 0;
}

function keyPlace(source: Source, given?: string): number {
  if (given !== undefined) return requireColumn(source, given);
  const named = findColumn(source, TITLE_COLUMN);
  return named >= 0 ? named : firstPlace(source);
}

/** The column that is named for ratings, if just one is. */
function namedRating(source: Source): number {
  const usual = [RATING_COLUMN, 'rating'].map((name) => findColumn(source, name));
  const found = usual.find((place) => place >= 0);
  if (found !== undefined) return found;
  const rated = range(source.columns.length).filter((i) =>
    /rating$/.test(withoutSigns(source.columns[i])),
  );
  return rated.length === 1 ? rated[0] : -1;
}

/** The place of the key column, and of the class column unless all rows are of one class. */
export function classColumns(source: Source, options: ClassOptions): number[] {
  const key = keyPlace(source, options.key);
  if (isSingle(options, source)) return [key];
  const given = options.class ?? options.rating;
  if (given !== undefined) return [key, requireColumn(source, given)];

  const lacks = (what: string, advice: string): never =>
    fail(`${source.label} has no ${what} column: ${describeColumns(source)}; ${advice}`);
  const named = namedRating(source);
  const place = named >= 0 ? named : firstPlace(source) + 1;
  if (place >= columnCount(source)) lacks('rating', 'pass --single for one filter, or --delimiter');
  if (key === place && options.key === undefined && findColumn(source, TITLE_COLUMN) < 0)
    lacks('key', 'name one with --key');
  if (key === place || (named < 0 && isIdName(source.columns[place] ?? '')))
    lacks('rating', 'name one with --rating or --class, or pass --single');
  return [key, place];
}

/** The chosen columns, for the line that logs a table's format. Adds a warning where a default is a guess. */
export function rolesOf(
  source: Source,
  options: ClassOptions,
  warnings: string[] = [],
): ChosenColumn[] {
  const [key, place] = classColumns(source, options);
  const roles: ChosenColumn[] = [{ role: 'key', place: key, flags: '--key' }];
  const isByPosition = options.key === undefined && findColumn(source, TITLE_COLUMN) < 0;
  if (isByPosition && key === 1)
    warnings.push(
      `${source.label}: took its unnamed first column for an index, and the next for the key; --key 1 chooses the first`,
    );
  if (place === undefined) return roles;
  const isOpen =
    (options.class ?? options.rating) === undefined && source.header && namedRating(source) < 0;
  if (isOpen && columnCount(source) > place + 1)
    warnings.push(
      `${source.label}: no column is named for ratings, so classes are ${quote(source.columns[place])}, rounded; choose with --rating or --class`,
    );
  const as = options.class === undefined ? 'rounded' : undefined;
  return [...roles, { role: 'class', place, flags: '--rating, --class, --single', as }];
}

export function classOf(value: Value, options: ClassOptions, mark?: DecimalMark): string {
  const isRating = options.class === undefined;
  const text = isRating ? readNumber(value, 'the rating', mark) : toKey(value);
  if (text === null) throw new BadRow(`the ${isRating ? 'rating' : 'class'} is missing`);
  const name = isRating ? roundHalfUp(text) : text;
  if (name.length <= MAX_CLASS_LENGTH) return name;
  throw new BadRow(`the class is longer than the limit of ${MAX_CLASS_LENGTH} characters`);
}

export function checkClassCount(count: number, limit = MAX_CLASSES): void {
  if (count <= limit) return;
  const ribbon = `, or build with --format ribbon, which takes ${formatCount(MAX_RIBBON_CLASSES)}`;
  const more = limit < MAX_RIBBON_CLASSES ? ribbon : '';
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

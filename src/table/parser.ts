import { ensure, fail } from '../base/errors';
import { CONTROL } from '../base/text';
import { plural } from '../base/units';
import { canonicalNumber } from './canonical';
import type { Doubt } from './doubts';
import { fieldValue, isBlank, splitFields, StrayQuote, type Quoting, type Value } from './fields';
import { JsonRow } from './json-row';
import { BadRow, decimalOf, type Selection } from './layout';
import { emptyIsNull } from './scanner';

/** Which rows of the wrong width will do. They are read from the left, which is wrong if a cell is astray in the middle. */
export interface Tolerance {
  /** A row with too few fields, if it has the chosen ones. */
  short?: boolean;
  long?: boolean;
}

export const REPEATED_HEADER = 'it repeats the header';

/** The line of a quoted value that began on an earlier one. */
const CLOSES_QUOTE = /^[^"\t]*(?:""[^"\t]*)*"(?:\t|$)/;
/** A field in quotes, or the first line of one. */
const IN_QUOTES = /^"[^"]*"?$/;

/** Defines what a record means. The scanner takes only the lines for which it is sure to agree. */
export class RowParser {
  /** Records that had delimiters and no value, and are no rows. */
  blankRows = 0;
  readonly doubts = new Map<Doubt, number>();
  private readonly source = this.selection.source;
  /** The file's own names for its fields. */
  private readonly names = (this.source.own ?? this.source).columns;
  private readonly fullRow = (!this.source.parquet && this.names.length) || this.selection.width;
  private readonly emptyIsNull = emptyIsNull(this.selection);
  private json: JsonRow | undefined;
  private knownNames: Set<string> | undefined;

  constructor(
    private readonly selection: Selection,
    private readonly tolerance: Tolerance = {},
  ) {}

  /** The chosen values, or undefined if the record is no row. Throws `BadRow` if it is a bad one. */
  parse(record: string): Value[] | undefined {
    const { source, choices, places, constants } = this.selection;
    return this.parseFields(record)?.map((value, i) => {
      const { column, as, member } = choices[i];
      if (places[i] < 0 && member === undefined) return constants[i];
      if (as !== 'number' || value === null) return value;
      return canonicalNumber(value, decimalOf(source, column)) ?? value;
    });
  }

  private parseFields(record: string): Value[] | undefined {
    const { source, choices, places } = this.selection;
    // Files that were put end to end have a byte-order mark further down too.
    if (record[0] === '\ufeff' && source.syntax !== 'lines' && !source.escaped)
      record = record.slice(1);
    if (source.comment !== undefined && record.startsWith(source.comment)) return undefined;
    if (source.syntax === 'lines')
      return /^\0*$/.test(record) ? undefined : places.map(() => record);
    if (source.syntax === 'json') {
      this.json ??= new JsonRow(
        choices,
        places.map((place) => this.names[place]),
      );
      return isBlank(record) ? undefined : this.json.parse(record);
    }
    if (source.escaped && record.startsWith(CONTROL)) return undefined;
    const seen: Quoting = { quoted: [] };
    const fields = splitFields(record, source, seen);
    if (!fields) throw new StrayQuote(source.data === undefined);
    if (!source.parquet && !this.isRow(record, fields)) return undefined;
    const mayHaveQuotes = !source.quoted && (source.loose || source.mayHaveQuotes);
    return places.map((place) => {
      const field = fields[place];
      if (place < 0) return null;
      if (seen.quoted[place] && !source.escaped) return field;
      if (mayHaveQuotes && IN_QUOTES.test(field)) this.doubt('quoted fields');
      return field === '' && this.emptyIsNull ? null : fieldValue(field, source);
    });
  }

  private isRow(record: string, fields: string[]): boolean {
    const { source, places, width } = this.selection;
    const { fullRow, tolerance } = this;
    if (isBlank(fields[0]) && fields.every(isBlank)) return this.isBlankRow(record, fields);
    this.checkForHeader(fields);
    if (fields.length !== width) this.checkForQuotes(record);
    if (fields.length > fullRow && !fields.slice(fullRow).every(isBlank)) {
      const isUnnamed = fields.slice(width).every(isBlank);
      ensure(
        !(isUnnamed && source.choices),
        'it has a value in a last column that has no name, and that is empty in the first rows; name it in the header, or pass --no-header',
      );
      // Blanks part words as well as fields, and none can shift the first.
      const isFirstWord = source.syntax === 'blanks' && places.every((place) => place === 0);
      const advice = width === 1 ? '; if each line is one key, pass --lines' : '';
      if (isUnnamed || (isFirstWord && !source.choices)) return true;
      if (!tolerance.long)
        throw new BadRow(`it has ${fields.length} fields, and the table has ${width}${advice}`);
      if (source.syntax !== 'blanks') this.doubt('long rows');
    }
    if (fields.length >= fullRow) return true;
    if (!tolerance.short || places.some((place) => place >= fields.length))
      throw new BadRow(`it has ${plural(fields.length, 'field')}, and the table has ${fullRow}`);
    this.doubt('short rows');
    return true;
  }

  /** A record of blank fields is a row where rows are kept whole. An empty line of a bare list never is. */
  private isBlankRow(record: string, fields: string[]): boolean {
    const { keepsBlanks, header, escaped } = this.source;
    const isWhole = fields.length >= this.fullRow && !record.includes('\0');
    if (keepsBlanks && isWhole && (record !== '' || header || escaped)) {
      if (!escaped && !record.includes('"')) this.doubt('empty rows');
      return true;
    }
    if (fields.length > 1) this.blankRows++;
    return false;
  }

  /** The header again is a bad row. One with other columns stops the job, since the rows below it would be misread. */
  private checkForHeader(fields: string[]): void {
    const { source, names } = this;
    if (!source.header || names.length < 2) return;
    const known = (this.knownNames ??= new Set(names));
    const found = fields.map((field) => field.trim());
    while (found.at(-1) === '' && found.length > names.length) found.pop();
    const shared = new Set(found.filter((field) => known.has(field))).size;
    // Where all cells are words, one name may be new.
    const spare = Number(found.every((field) => /^\p{L}[\p{L}\p{N} _-]+$/u.test(field)));
    if (shared < Math.max(2, Math.min(known.size, found.length) - spare)) return;
    if (found.length === names.length && names.every((name, i) => found[i] === name))
      throw new BadRow(REPEATED_HEADER);
    fail(
      'it is a second header, with other columns than the first; cut the file there, and give the parts as a folder',
    );
  }

  /** Stops the job at a record that only quotes explain, in a file that was taken to have none. */
  private checkForQuotes(record: string): void {
    const { source } = this;
    if (source.quoted || !source.loose || !record.includes('"')) return;
    const fields = splitFields(record, { ...source, quoted: true });
    ensure(
      fields !== undefined && fields.length !== this.fullRow && !CLOSES_QUOTE.test(record),
      'a field in quotes seems to hold a tab or a line break, though the first rows have no quotes; pass --quotes, or --no-quotes if they are plain text',
    );
  }

  doubt(doubt: Doubt): void {
    this.doubts.set(doubt, (this.doubts.get(doubt) ?? 0) + 1);
  }
}

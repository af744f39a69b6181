import { CONTROL, quote } from '../base/text';
import { plural } from '../base/units';
import { fieldValue, isBlank, splitFields, StrayQuote, type Value } from './fields';
import { flattenJson } from './json';
import { BadRow } from './layout';
import type { Selection } from './scanner';

/** Defines what a record means. The scanner takes only the lines for which it is sure to agree. */
export class RowParser {
  /** Records that had delimiters and no value. */
  blankRows = 0;
  private readonly source = this.selection.source;
  /** The file's own names for its fields. */
  private readonly names = (this.source.own ?? this.source).columns;
  private readonly fullRow = (!this.source.parquet && this.names.length) || this.selection.width;

  constructor(
    private readonly selection: Selection,
    private readonly acceptsShort: () => boolean,
  ) {}

  /** The chosen values, or undefined if the record is no row. Throws `BadRow` if it is a bad one. */
  parse(record: string): Value[] | undefined {
    const { source, places, constants } = this.selection;
    const values = this.parseFields(record);
    return source.own ? values?.map((value, i) => (places[i] < 0 ? constants[i] : value)) : values;
  }

  private parseFields(record: string): Value[] | undefined {
    const { source, places } = this.selection;
    if (source.comment !== undefined && record.startsWith(source.comment)) return undefined;
    if (source.syntax === 'lines')
      return /^\0*$/.test(record) ? undefined : places.map(() => record);
    if (source.syntax === 'json') return isBlank(record) ? undefined : this.parseJson(record);
    if (source.escaped && record.startsWith(CONTROL)) return undefined;

    const fields = splitFields(source.quoted ? record.replaceAll('\r', '\n') : record, source);
    if (!fields) throw new StrayQuote(source.data === undefined);
    if (!source.parquet && !this.isRow(fields)) return undefined;
    return places.map((place) => (place < 0 ? null : fieldValue(fields[place], source)));
  }

  private isRow(fields: string[]): boolean {
    const { source, places, width } = this.selection;
    const { fullRow, names } = this;
    if (isBlank(fields[0]) && fields.every(isBlank)) {
      if (fields.length > 1) this.blankRows++;
      return false;
    }
    if (fields.length > width && !fields.slice(width).every(isBlank)) {
      const advice = width === 1 ? '; if each line is one key, pass --lines' : '';
      throw new BadRow(`it has ${fields.length} fields, and the table has ${width}${advice}`);
    }
    if (source.header && names.length > 1 && names.every((name, i) => fields[i] === name))
      throw new BadRow('it repeats the header');
    if (fields.length >= fullRow) return true;
    if (places.every((place) => place < fields.length) && this.acceptsShort()) return true;
    throw new BadRow(`it has ${plural(fields.length, 'field')}, and the table has ${fullRow}`);
  }

  private parseJson(record: string): Value[] {
    const [{ names }, { places }] = [this, this.selection];
    const values = flattenJson(record.replace(/\0+$/, ''));
    if (!values) throw new BadRow('it is not a JSON object');
    // Whoever reads whole rows would lose a field that has no column.
    const isWhole = new Set(places).size >= names.length && places.length > 2;
    for (const [path, value] of isWhole ? values : []) {
      if (value === null || names.includes(path)) continue;
      throw new BadRow(`it has the field ${quote(path)}, which none of the file's first lines has`);
    }
    return places.map((place) => values.get(names[place]) ?? null);
  }
}

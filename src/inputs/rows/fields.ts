import { BloomstreamError } from '../../base/errors';
import { escapeField, NULL, unescapeField } from '../../base/text';
import type { Dialect } from './layout';

export type Value = string | null;

/** Where the quoted text that runs from `from` ends; a doubled quote does not end it. */
export function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

function skipSpaces(text: string, from: number): number {
  while (text[from] === ' ') from++;
  return from;
}

/** A quote that was never meant to open a field has swallowed lines up to the next one. */
export class StrayQuote extends BloomstreamError {
  constructor() {
    super(
      'a quote opens a field and is not properly closed; if quotes are plain text here, pass --no-quotes',
    );
  }
}

/**
 * The fields of a record, or undefined while a quote is still open. A quote is special only around
 * a whole field, so `5" disk` and `"Weird Al" Yankovic` are text as they stand.
 */
export function splitFields(record: string, dialect: Dialect): string[] | undefined {
  const { delimiter, quoted, spaced } = dialect;
  if (!spaced && !(quoted && record.includes('"'))) return record.split(delimiter);
  const fields: string[] = [];
  for (let at = 0, end = -1; end < record.length; at = end + 1) {
    const open = skipSpaces(record, at);
    if (quoted && record[open] === '"') {
      const close = closingQuote(record, open + 1);
      if (close < 0) return undefined;
      const inside = record.slice(open + 1, close);
      end = skipSpaces(record, close + 1);
      if (end === record.length || record[end] === delimiter) {
        fields.push(inside.replaceAll('""', '"'));
        continue;
      }
      if (inside.includes('\n')) throw new StrayQuote();
    }
    end = record.indexOf(delimiter, at);
    if (end < 0) end = record.length;
    fields.push(record.slice(spaced && at > 0 && record[at] === ' ' ? at + 1 : at, end));
  }
  return fields;
}

export function fieldValue(field: string, { escaped }: Dialect): Value {
  if (field.length === 2 && field === NULL) return null;
  return escaped ? unescapeField(field) : field;
}

export function isBlank(field: string): boolean {
  return !(field.charCodeAt(0) > 32 && field.charCodeAt(0) < 127) && /^[\s\0]*$/.test(field);
}

/** Gathers lines into records, which span lines where a quoted field does. */
export class RecordJoiner {
  /** The lines of the record that is still open, or of the one just returned. */
  lines: string[] = [];
  length = 0;
  open = false;

  constructor(private readonly dialect: Dialect) {}

  /** The record's fields, once `line` completes it. */
  take(line: string): string[] | undefined {
    if (!this.open) [this.lines, this.length] = [[], 0];
    this.lines.push(line);
    this.length += line.length + 1;
    if (this.open && closingQuote(line, 0) < 0) return undefined;
    const fields = splitFields(this.open ? this.lines.join('\n') : line, this.dialect);
    this.open = fields === undefined;
    return fields;
  }
}

/**
 * A record as a file of that dialect holds it. In CSV, a null is nothing and empty text is `""`,
 * unless `asRead` says to put back what such values were read from.
 */
export function writeRecord(
  values: readonly Value[],
  { delimiter, quoted, escaped }: Dialect,
  asRead = false,
): string {
  if (!quoted)
    return values.map((value) => (escaped ? escapeField(value) : (value ?? NULL))).join(delimiter);
  const field = (value: Value): string => {
    // A lone null as nothing would be a blank line, which is no row.
    if (value === null) return asRead || values.length === 1 ? NULL : '';
    const plain = value === '' ? asRead : !/["\n\r]/.test(value) && !value.includes(delimiter);
    return plain ? value : `"${value.replaceAll('"', '""')}"`;
  };
  return values.map(field).join(delimiter);
}

import { csvRecord, type CsvStyle } from '../base/csv';
import { BloomstreamError } from '../base/errors';
import { escapeField, NULL, unescapeField } from '../base/text';
import { INTERNAL, type Dialect } from './layout';

export type Value = string | null;

/** What `splitFields` saw beside the fields. */
export interface Quoting {
  /** By place: whether the field stood in quotes. */
  quoted: boolean[];
  /** Whether a field opens with a quote and goes on after the closing one. */
  hasStray?: boolean;
}

/** Where the quoted text that runs from `from` ends; a doubled quote does not end it, nor an escaped one. */
function closingQuote(text: string, from: number, backslash = false): number {
  for (let at = from; at < text.length; at++) {
    if (!backslash && (at = text.indexOf('"', at)) < 0) break;
    if (text[at] === '\\' || (text[at] === '"' && text[at + 1] === '"')) at++;
    else if (text[at] === '"') return at;
  }
  return -1;
}

function unquote(inside: string, backslash = false): string {
  return backslash ? inside.replace(/\\(["\\])|"(")/g, '$1$2') : inside.replaceAll('""', '"');
}

function skipSpaces(text: string, from: number, delimiter: string): number {
  while (text[from] === ' ' && delimiter !== ' ') from++;
  return from;
}

/** A quote opens a field and is not closed properly, so the field would swallow the lines after it. */
export class StrayQuote extends BloomstreamError {
  /** `mayBeCut` says that an engine chose where the text ends. */
  constructor(mayBeCut = false) {
    const advice = mayBeCut
      ? 'if fields hold line breaks, give the file to a bloomstream command with --multiline, and '
      : '';
    super(
      `a quote opens a field and is not properly closed; ${advice}if quotes are plain text here, pass --no-quotes`,
    );
  }
}

/** A whole field in quotes, with doubled quotes inside. Plain text hardly ever looks like this. */
export const PLAINLY_QUOTED = /^"[^"]*(?:""[^"]*)+"$/;

function splitBlanks(record: string, { quoted, comment }: Dialect): string[] {
  const words = record.match(quoted ? /"(?:[^"]|"")*"(?![^ \t])|[^ \t]+/g : /[^ \t]+/g) ?? [];
  const fields: string[] = [];
  for (const word of words) {
    const isQuoted = quoted && /^".*"$/.test(word);
    const end = comment === undefined || isQuoted ? -1 : word.indexOf(comment);
    if (end !== 0)
      fields.push(isQuoted ? unquote(word.slice(1, -1)) : end < 0 ? word : word.slice(0, end));
    if (end >= 0) break;
  }
  return fields.length > 0 ? fields : [''];
}

/**
 * The fields of a record, or undefined while a quote is still open. This defines the grammar of quotes.
 * A quote is special only around a whole field, so `5" disk` and `"Weird Al" Yankovic` are text as they
 * stand.
 */
export function splitFields(
  record: string,
  dialect: Dialect,
  seen?: Quoting,
): string[] | undefined {
  const { delimiter, quoted, spaced, loose } = dialect;
  if (dialect.syntax === 'blanks') return splitBlanks(record, dialect);
  if (!spaced && !(quoted && record.includes('"'))) {
    const fields = record.split(delimiter);
    if (!loose || !record.includes('""')) return fields;
    return fields.map((field) =>
      PLAINLY_QUOTED.test(field) ? unquote(field.slice(1, -1)) : field,
    );
  }
  const fields: string[] = [];
  let end = -1;
  /** Takes the field that opens at a quote, if it ends as a quoted one does. */
  const takeQuoted = (open: number, close: number, backslash?: boolean): boolean => {
    end = skipSpaces(record, close + 1, delimiter);
    const isWhole = close >= 0 && (end === record.length || record[end] === delimiter);
    if (isWhole && seen) seen.quoted[fields.length] = true;
    if (isWhole) fields.push(unquote(record.slice(open + 1, close), backslash));
    return isWhole;
  };
  for (let at = 0; end < record.length; at = end + 1) {
    const open = skipSpaces(record, at, delimiter);
    if (quoted && record[open] === '"') {
      const close = closingQuote(record, open + 1, dialect.backslash);
      if (close < 0) return undefined;
      if (takeQuoted(open, close, dialect.backslash)) continue;
      if (/[\r\n]/.test(record.slice(open, close))) throw new StrayQuote();
      const mayBeEscaped = loose && record[close - 1] === '\\';
      if (mayBeEscaped && takeQuoted(open, closingQuote(record, open + 1, true), true)) continue;
      if (seen) seen.hasStray = true;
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

/** The values of a line in the internal format. */
export function internalValues(line: string): Value[] {
  return line.split('\t').map((field) => fieldValue(field, INTERNAL));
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
    const { comment, backslash } = this.dialect;
    if (!this.open) [this.lines, this.length] = [[], 0];
    if (!this.open && comment !== undefined && line.startsWith(comment)) line = '';
    this.lines.push(line);
    this.length += line.length + 1;
    if (this.open && closingQuote(line, 0, backslash) < 0) return undefined;
    const fields = splitFields(this.open ? this.lines.join('\n') : line, this.dialect);
    this.open = fields === undefined;
    return fields;
  }
}

/** How a quoted dialect is written. Between tabs, a null is `\N`. */
export function csvStyleOf({ delimiter }: Dialect): CsvStyle {
  return { delimiter, emptyNulls: delimiter !== '\t' };
}

/** A record as a file of that dialect holds it. */
export function writeRecord(values: Value[], dialect: Dialect): string {
  const { delimiter, quoted, escaped } = dialect;
  if (quoted) return csvRecord(values, csvStyleOf(dialect));
  return values.map((value) => (escaped ? escapeField(value) : (value ?? NULL))).join(delimiter);
}

/** The one writer of CSV. It works on lines of the internal format, and leaves other bytes as they are. */
import { BACKSLASH, CR, LF, QUOTE, TAB } from './ascii';
import { joinFields, unescapeField } from './text';

export interface CsvStyle {
  delimiter: string;
  /** A null is an empty field, and empty text is `""`. Otherwise a null is `\N`, as it was read. */
  emptyNulls?: boolean;
}

const LETTER_N = 78;
/** By the byte after a backslash: what the two stand for. */
const ESCAPED = new Uint8Array(256);
for (const letter of '\\tnr')
  ESCAPED[letter.charCodeAt(0)] = unescapeField(`\\${letter}`).charCodeAt(0);

let csv = Buffer.alloc(0);

/** Writes a field that is not null at `to`, in quotes if it needs them, and returns where it ends. */
function writeField(
  lines: Buffer,
  start: number,
  end: number,
  to: number,
  style: CsvStyle,
): number {
  const [open, separator] = [to++, style.delimiter.charCodeAt(0)];
  let needsQuotes = false;
  for (let at = start; at < end; at++) {
    let byte = lines[at];
    if (byte === BACKSLASH && ESCAPED[lines[at + 1]]) byte = ESCAPED[lines[++at]];
    if (byte === QUOTE) csv[to++] = QUOTE;
    needsQuotes ||= byte === QUOTE || byte === separator || byte === LF || byte === CR;
    csv[to++] = byte;
  }
  if (style.emptyNulls) needsQuotes ||= start === end || isNull(csv, open + 1, to);
  if (!needsQuotes) return open + csv.copy(csv, open, open + 1, to);
  csv[open] = csv[to] = QUOTE;
  return to + 1;
}

function isNull(bytes: Buffer, start: number, end: number): boolean {
  return end === start + 2 && bytes[start] === BACKSLASH && bytes[start + 1] === LETTER_N;
}

/** Whole lines as RFC 4180 has them, with LF. The result lasts until the next call. */
export function toCsv(lines: Buffer, style: CsvStyle): Buffer {
  if (csv.length < 3 * lines.length) csv = Buffer.allocUnsafeSlow(4 * lines.length);
  const [out, separator] = [csv, style.delimiter.charCodeAt(0)];
  let [to, line, field, isPlain] = [0, 0, 0, true];
  for (let at = 0; at < lines.length; at++) {
    const byte = lines[at];
    if (byte !== TAB && byte !== LF) {
      out[to++] = byte;
      if (byte === QUOTE || byte === separator || byte === BACKSLASH) isPlain = false;
      continue;
    }
    // A row's only null stays `\N`: an empty field would make a blank line, which is no row.
    if (isNull(lines, field, at)) to -= style.emptyNulls && (field > line || byte === TAB) ? 2 : 0;
    else if (!isPlain || at === field) to = writeField(lines, field, at, to - (at - field), style);
    out[to++] = byte === TAB ? separator : LF;
    field = at + 1;
    isPlain = true;
    if (byte === LF) line = field;
  }
  return out.subarray(0, to);
}

/** One record, without its line end. */
export function csvRecord(
  values: readonly (string | null)[],
  style: CsvStyle = { delimiter: ',' },
): string {
  if (values.length === 0) return '';
  const record = toCsv(Buffer.from(joinFields(values) + '\n'), style);
  return record.toString('utf8', 0, record.length - 1);
}

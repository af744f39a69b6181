import { toHex } from './bytes';
import { toUtf8 } from './native';

/**
 * The internal format, in which rows travel between tasks and into results: tab-separated fields in which `\t`, `\n`,
 * `\r` and `\\` stand for those characters and `\N` for null.
 */
export const NULL = '\\N';

/** The prefix of a control record: a line of a step's output that is for the client. No escaped field starts with it. */
export const CONTROL = '\\#';

export function isControl(line: Uint8Array): boolean {
  return line[0] === CONTROL.charCodeAt(0) && line[1] === CONTROL.charCodeAt(1);
}

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const UNESCAPES: Record<string, string> = { '\\': '\\', t: '\t', n: '\n', r: '\r' };

/** A backslash is doubled only where it would open an escape, a null or a control record. */
const NEEDS_ESCAPE = /[\t\n\r]|\\(?=[\\tnr\t\n\r])|^\\(?=N$|#)/g;

/** Whether text has a backslash or a control character. Fields are short, and a loop beats a search. */
function isSpecial(text: string): boolean {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 14 || code === 92) return true;
  }
  return false;
}

export function escapeField(value: string | null): string {
  if (value === null) return NULL;
  return isSpecial(value) ? value.replace(NEEDS_ESCAPE, (found) => ESCAPES[found]) : value;
}

export function unescapeField(field: string): string {
  if (!isSpecial(field)) return field;
  return field.replace(/\\([\\tnr])/g, (_, letter: string) => UNESCAPES[letter]);
}

export function joinFields(values: readonly (string | null)[]): string {
  let line = escapeField(values[0]);
  for (let i = 1; i < values.length; i++) line += '\t' + escapeField(values[i]);
  return line;
}

/** The form in which keys are compared: no padding, accents composed. */
export function normalizeKey(text: string): string {
  const last = text.length - 1;
  let plain = text.charCodeAt(0) > 32 && text.charCodeAt(last) > 32;
  for (let i = 0; plain && i <= last; i++) plain = text.charCodeAt(i) < 128;
  if (plain) return text;

  const isPadding = (at: number): boolean => /[\s\0]/.test(text[at]);
  let [start, end] = [0, text.length];
  while (start < end && isPadding(start)) start++;
  while (end > start && isPadding(end - 1)) end--;
  return text.slice(start, end).normalize('NFC');
}

/** Unicode's full case folding: `Straße` and `STRASSE` become one text. Accents stay as composed as they were. */
export function foldCase(text: string): string {
  const lower = text.toLowerCase();
  if (/^[\0-\x7f]*$/.test(lower)) return lower;
  // The dotless i shares its capital with i, and is a letter of its own.
  const folded = lower
    .replace(/[^\u0131]+/g, (run) => run.toUpperCase().toLowerCase())
    .replaceAll('ς', 'σ');
  return text === text.normalize('NFC') ? folded.normalize('NFC') : folded;
}

/** A value as a key: normalized, and null when nothing is left. */
export function toKey(value: string | null): string | null {
  const key = value === null ? '' : normalizeKey(value);
  return key === '' ? null : key;
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Classes that are numbers come first, by value; the others follow, in no locale's order. */
export function compareClasses(a: string, b: string): number {
  const rank = (name: string): number => (/^-?\d+(\.\d+)?$/.test(name) ? Number(name) : Infinity);
  return rank(a) - rank(b) || compareText(a, b);
}

/** Percent-encodes all but letters, digits, `_` and `-`: safe as a file name and a shuffle key. */
export function encodeName(text: string): string {
  const hex = (found: string): string => toHex(toUtf8(found)).toUpperCase().replace(/../g, '%$&');
  return text.replace(/[^\w-]+/g, hex);
}

/** Makes control characters visible, so that a value cannot drive the user's terminal. */
export function printable(text: string): string {
  const code = (found: string): string => '\\x' + found.charCodeAt(0).toString(16).padStart(2, '0');
  return text.replace(/\p{Cc}/gu, (found) => ESCAPES[found] ?? code(found));
}

/** A value as a message shows it. */
export function quote(text: string): string {
  return `"${printable(text.length > 80 ? text.slice(0, 77) + '...' : text)}"`;
}

/** A copy to keep. V8 makes a long slice a view of its source, which then cannot be freed. */
export function detached(slice: string): string {
  return slice.length < 13 ? slice : Buffer.from(slice).toString();
}

/**
 * JSON as it is written. Values stay text, so no number is rounded, and nothing is decoded or checked
 * until it is asked for. `NaN` and `Infinity`, which Python and DuckDB write, count as numbers.
 */
import { BACKSLASH, QUOTE } from '../base/ascii';
import { parseJson } from '../base/json';

export type JsonMember = [name: string, json: string];

/** Objects that lie deeper than this are single values. */
export const MAX_JSON_DEPTH = 64;

const STRUCTURE = /["{}[\]]/g;
const WORD = /[^\s"{}[\],:]+/y;
const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity/g;

function skipBlanks(text: string, at: number): number {
  while (text.charCodeAt(at) <= 32) at++;
  return at;
}

/** Where the string that opens at `at` ends, or -1. */
function stringEnd(text: string, at: number): number {
  while ((at = text.indexOf('"', at + 1)) >= 0) {
    let before = at;
    while (text.charCodeAt(before - 1) === BACKSLASH) before--;
    if ((at - before) % 2 === 0) return at + 1;
  }
  return -1;
}

/** Where the value that starts at `at` ends, or -1. */
function valueEnd(text: string, at: number): number {
  if (text.charCodeAt(at) === QUOTE) return stringEnd(text, at);
  if (text[at] !== '{' && text[at] !== '[') {
    WORD.lastIndex = at;
    return WORD.test(text) ? WORD.lastIndex : -1;
  }
  let depth = 0;
  do {
    STRUCTURE.lastIndex = at;
    if (!STRUCTURE.test(text)) return -1;
    const mark = text[(at = STRUCTURE.lastIndex) - 1];
    if (mark === '"') at = stringEnd(text, at - 1);
    else depth += mark === '{' || mark === '[' ? 1 : -1;
  } while (depth > 0 && at >= 0);
  return at;
}

/** Has `take` read each part between the brackets and return its end. False if the text has another shape. */
function eachPart(json: string, [open, close]: string, take: (at: number) => number): boolean {
  let at = skipBlanks(json, 0);
  if (json[at] !== open) return false;
  for (let first = true; json[(at = skipBlanks(json, at + 1))] !== close || !first; first = false) {
    if ((at = take(at)) < 0) return false;
    if (json[(at = skipBlanks(json, at))] !== ',') break;
  }
  return json[at] === close && skipBlanks(json, at + 1) === json.length;
}

/** Undefined if the text is not an object. */
export function membersOf(json: string): JsonMember[] | undefined {
  const members: JsonMember[] = [];
  const take = (at: number): number => {
    const nameEnd = json[at] === '"' ? stringEnd(json, at) : -1;
    const colon = skipBlanks(json, nameEnd);
    if (json[colon] !== ':') return -1;
    const start = skipBlanks(json, colon + 1);
    const [written, end] = [json.slice(at, nameEnd), valueEnd(json, start)];
    members.push([stringOf(written) ?? written, json.slice(start, end)]);
    return end;
  };
  return eachPart(json, '{}', take) ? members : undefined;
}

/** Undefined if the text is not a list. */
export function itemsOf(json: string): string[] | undefined {
  const items: string[] = [];
  const take = (at: number): number => {
    const end = valueEnd(json, at);
    items.push(json.slice(at, end));
    return end;
  };
  return eachPart(json, '[]', take) ? items : undefined;
}

/** The text of a string in quotes; undefined if its escapes are unsound. */
export function stringOf(json: string): string | undefined {
  return json.includes('\\') ? (parseJson(json) as string | undefined) : json.slice(1, -1);
}

export function isJson(text: string): boolean {
  if (parseJson(text) !== undefined) return true;
  const finite = text.replace(STRING_OR_NON_FINITE, (found) => (found[0] === '"' ? found : '0'));
  return parseJson(finite) !== undefined;
}

/** A value of a column of JSON. One that came from elsewhere, and is no JSON, is a string. */
export function asJson(text: string): string {
  return isJson(text) && !/[\n\r]/.test(text) ? text : JSON.stringify(text);
}

/** Takes a value under its dotted path, and returns whether to look into it. `place` tells `a.b` from `b` inside `a`. */
export type PathVisitor = (path: string, json: string, place: string) => boolean;

/** Visits members, and those of the objects among them. */
export function eachPath(members: JsonMember[], visit: PathVisitor, above: string[] = []): void {
  const [prefix, place] = above.length === 0 ? ['', ''] : [`${above.join('.')}.`, above.join('\0')];
  for (const [name, json] of members) {
    const enters =
      visit(prefix + name, json, place) && json[0] === '{' && above.length < MAX_JSON_DEPTH;
    if (enters) eachPath(membersOf(json) ?? [], visit, [...above, name]);
  }
}

/** Whether a value that lies at this place is an object whose members are columns of their own. */
export function hasColumns(json: string, place: string): boolean {
  return json[0] === '{' && /^\{\s*"/.test(json) && place.split('\0').length < MAX_JSON_DEPTH;
}

/** The paths of the objects that a dotted path leads through. */
export function parentsOf(path: string): string[] {
  return Array.from(path.matchAll(/\./g), ({ index }) => path.slice(0, index));
}

import { parseJson } from '../base/json';
import type { Value } from './fields';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]:,]|[^\s{}[\]:,"]+/g;

function textOf(token: string): string {
  return token.includes('\\') ? (JSON.parse(token) as string) : token.slice(1, -1);
}

/**
 * The values of a line of JSON Lines by their dotted paths; undefined if it is not an object. Numbers
 * and lists stay as they are written, so no integer is rounded.
 */
export function flattenJson(line: string): Map<string, Value> | undefined {
  if (!/^\s*\{/.test(line) || !parseJson(line)) return undefined;
  const values = new Map<string, Value>();
  const prefixes: string[] = [];
  let [path, previous, listStart, lists] = ['', '', 0, 0];
  for (const { 0: token, index } of line.matchAll(TOKEN)) {
    if (token === '[' && lists++ === 0) listStart = index;
    else if (token === ']' && --lists === 0) values.set(path, line.slice(listStart, index + 1));
    else if (lists > 0) continue;
    else if (token === '{') prefixes.push(prefixes.length > 0 ? `${path}.` : '');
    else if (token === '}') prefixes.pop();
    else if (previous === ':')
      values.set(path, token === 'null' ? null : token[0] === '"' ? textOf(token) : token);
    else if (token[0] === '"') path = prefixes[prefixes.length - 1] + textOf(token);
    previous = token;
  }
  return values;
}

/** A host name is in a set if it, or a parent of it, is. The longest such name gives the classes. */
import { POINT, ZERO } from '../../base/ascii';
import { normalizeKey } from '../../base/text';
import { canonicalKey } from '../../table/canonical';
import type { Key, KeyEncoding } from '../formats/format';

import type { Batch } from './batch';

/** The names to ask for in place of some keys. */
export interface Lineages {
  names: readonly Key[];
  /** From an answer for each name to one for each key. */
  longest<Answer>(answers: Answer[], isMatch: (answer: Answer) => boolean): Answer[];
}

/** A name and its parents, longest first. An IPv4 address has none. */
function lineageOf(key: Key): Key[] {
  const name = typeof key === 'string' ? canonicalKey('domain', normalizeKey(key)) : undefined;
  if (name === undefined || /\.\d+$/.test(name)) return [key];
  return [name, ...Array.from(name.matchAll(/\./g), ({ index }) => name.slice(index + 1))];
}

/** For any other key type, the names are the keys. */
export function lineagesOf({ keyType }: KeyEncoding, keys: readonly Key[]): Lineages {
  if (keyType !== 'domain') return { names: keys, longest: (answers) => answers };
  const lineages = keys.map(lineageOf);
  return {
    names: lineages.flat(),
    longest(answers, isMatch) {
      let end = 0;
      return lineages.map(
        ({ length }) => answers.slice(end, (end += length)).find(isMatch) ?? answers[end - 1],
      );
    },
  };
}

export function hasClass(classes: readonly string[]): boolean {
  return classes.length > 0;
}

/** How far into a canonical name its parent starts; 0 if it has none. */
function parentOffset(memory: Uint8Array, start: number, end: number): number {
  let last = end - 1;
  while (last > start && memory[last] >= ZERO && memory[last] < ZERO + 10) last--;
  if (memory[last] === POINT) return 0;
  for (let at = start; at < end; at++) if (memory[at] === POINT) return at + 1 - start;
  return 0;
}

/** The classes of each row. `ask` gives those of the batch's keys as they stand, and is called again for their parents. */
export function matchBatch<Found extends readonly string[]>(
  { keyType }: KeyEncoding,
  batch: Batch,
  ask: () => Found[],
): Found[] {
  const found = ask();
  if (keyType !== 'domain') return found;
  const { memory } = batch.kernel;
  batch.shortening(
    (row, start, end) => (hasClass(found[row]) ? 0 : parentOffset(memory, start, end)),
    (rows) => ask().forEach((classes, i) => (found[rows[i]] = classes)),
  );
  return found;
}

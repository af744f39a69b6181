import { setImmediate as nextTurn } from 'node:timers/promises';
import { LF } from '../base/lines';
import { unnamedColumn } from '../parquet/known';
import type { DecimalMark } from '../table/layout';
import type { Workspace } from '../steps/workspace';

export type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

/** A table on its way out. */
export interface Rows {
  /** Whole tidy lines. A chunk lasts until the next is asked for. */
  chunks: Chunks;
  /** Absent if it has no header. */
  columns?: string[];
  /** For each column, how its numbers may be written other than plainly. */
  marks?: (DecimalMark | undefined)[];
}

export const NOT_UTF8 = 'the result has bytes that are not UTF-8, which only TSV and CSV can hold';

/** The same items, with a turn of the event loop before each, in which Ctrl-C is heard. */
export async function* breathe<T>(
  items: Iterable<T> | AsyncIterable<T>,
  { host }: Workspace,
): AsyncGenerator<T> {
  for await (const item of items) {
    await nextTurn(undefined, { signal: host.signal });
    yield item;
  }
}

/** A name for each column, no two alike. The first chunk tells how many a table without a header has. */
export function namesOf(columns: string[] | undefined, first: Buffer): string[] {
  const given = columns ?? first.toString('latin1', 0, first.indexOf(LF)).split('\t').fill('');
  const taken = new Set(given);
  return given.map((name, place) => {
    if (name !== '' && given.indexOf(name) === given.lastIndexOf(name)) return name;
    let made = name === '' ? unnamedColumn(place) : `${name}_${place + 1}`;
    while (taken.has(made)) made += '_';
    taken.add(made);
    return made;
  });
}

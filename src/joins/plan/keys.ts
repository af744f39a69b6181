/** How a join reads and compares the parts of its key. */
import { keyChoice, keyTypeOf, planReading } from '../../inputs/schema';
import type { KeyType } from '../../table/key-types';
import type { Choice } from '../../table/layout';
import type { Comparison } from '../tasks/join';
import type { JoinColumns } from './columns';

export interface KeySettings {
  'key-type'?: KeyType;
  'ignore-case'?: boolean;
}

/** Tells each side's tasks what to read, and returns how each part of the key is compared. */
export async function planKeys(
  { left, right }: JoinColumns,
  settings: KeySettings,
): Promise<Comparison[]> {
  const types = left.keys.map(
    (place, part) =>
      settings['key-type'] ??
      keyTypeOf(left.table, place) ??
      keyTypeOf(right.table, right.keys[part]) ??
      'string',
  );
  for (const [own, other] of [
    [left, right],
    [right, left],
  ]) {
    const keys: Choice[] = [];
    for (const [part, column] of own.keys.entries())
      keys.push(
        await keyChoice([own.table, column], [[other.table, other.keys[part]]], types[part]),
      );
    planReading(own.table, [...keys, ...own.carried], true);
  }
  return types.map((type) =>
    type !== 'string' ? type : settings['ignore-case'] ? 'folded' : 'text',
  );
}

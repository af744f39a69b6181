/** How a join reads and compares the parts of its key. */
import { NULL } from '../../base/text';
import { isBinary, keyTypeOf, planReading } from '../../inputs/schema';
import { sampleRows } from '../../inputs/table';
import type { KeyType } from '../../table/key-types';
import { decimalOf, type Choice } from '../../table/layout';
import type { Comparison } from '../tasks/join';
import type { JoinColumns, SideColumns } from './columns';

export interface KeySettings {
  'key-type'?: KeyType;
  'ignore-case'?: boolean;
}

const HEX = /^(?:[\da-f]{2})*$/;

/**
 * Two binary columns meet by their bytes. Against text, a binary column is hex if both look so, and
 * otherwise text, so that one stray value does not part all others from their matches.
 */
async function spellingOf(
  own: SideColumns,
  other: SideColumns,
  part: number,
  keyType?: KeyType,
): Promise<Choice['as']> {
  if (!isBinary(own.table, own.keys[part])) return undefined;
  if (isBinary(other.table, other.keys[part])) return 'hex';
  if (keyType === 'bytes' || keyType === 'uuid') return 'hex';
  const sample = await sampleRows(other.table, [other.keys[part]]);
  const isHex = ([key]: string[]): boolean => key === NULL || HEX.test(key.trim().toLowerCase());
  return sample.filter(isHex).length > sample.length / 2 ? undefined : 'text';
}

/** Tells each side's tasks what to read, and returns how each part of the key is compared. */
export async function planKeys(
  { left, right }: JoinColumns,
  settings: KeySettings,
): Promise<Comparison[]> {
  const comparisons = left.keys.map((place, part): Comparison => {
    const type =
      settings['key-type'] ??
      keyTypeOf(left.table, place) ??
      keyTypeOf(right.table, right.keys[part]);
    return type && type !== 'string' ? type : settings['ignore-case'] ? 'folded' : 'text';
  });
  for (const [own, other] of [
    [left, right],
    [right, left],
  ]) {
    const keys: Choice[] = [];
    for (const [part, column] of own.keys.entries()) {
      const hasCommas = own.table.files.some(({ source }) => decimalOf(source, column) === 'comma');
      const isNumber = comparisons[part] === 'number' && hasCommas;
      keys.push({
        column,
        as: isNumber ? 'number' : await spellingOf(own, other, part, settings['key-type']),
      });
    }
    planReading(own.table, [...keys, ...own.carried], true);
  }
  return comparisons;
}

import { CONTROL } from '../../base/text';

/** What a reducer found, over all of its shards. It follows them, in control records. */
export const TOTALS_RECORD = `${CONTROL}ribbon\t`;

export const CLASS_RECORD = `${CONTROL}class\t`;

export interface Totals {
  keys: number;
  /** Rows whose key is in several classes, and those keys. */
  multipositive: number;
  sharedKeys: number;
  /** Non-members that were tried, and those that got any class. */
  strangers: number;
  accepted: number;
}

export interface ClassTotals {
  rows: number;
  keys: number;
  /** Its part in the set's size: its keys, or in a closed set the bits of their codes. */
  weight: number;
  /** Non-members that it accepted. */
  accepted: number;
}

/** What a reducer of an update found, by what the set answered for each key before. */
export interface Changes {
  added: number;
  changed: number;
  unchanged: number;
  removed: number;
  /** Keys to remove that had no class. */
  absent: number;
}

export interface PatchTotals extends Changes {
  /** Those of the new patch. */
  keys: number;
  /** The rows that the reducer got. */
  rows: number;
  /** How many more keys are in several classes. */
  sharedKeys: number;
}

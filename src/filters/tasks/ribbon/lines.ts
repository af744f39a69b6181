/**
 * What a ribbon mapper tells the reducer of each partition:
 *
 *   PARTITION <TAB> KIND <TAB> SENDER <TAB> REST
 *
 * SENDER names the mapper, which numbers classes in its own way. A record is the first 11 bytes of a
 * key's hash and then, little-endian in 1 to 3 bytes, four times its class plus the bytes past one.
 */
import { CONTROL } from '../../../base/text';
import type { KeyEncoding } from '../../../sets/formats';

export const KIND = {
  /** REST is the sender's `Opening`, as JSON. Each partition gets one, so that an empty one has a shard. */
  opening: 'O',
  /** REST is the numbers, and after a tab the names, of classes that the partition's records use. */
  classes: 'C',
  /** REST is records, with tab, LF, CR and backslash escaped. */
  records: 'R',
  /** The same in base64, for a shell pipe: not every locale's `sort` takes any byte. */
  letters: 'L',
} as const;

export const MAPPER_ID_LETTERS = 12;
export const REST_AT = 'aa\tO\t'.length + MAPPER_ID_LETTERS + 1;

/** Whether a line that opens so is a ribbon mapper's. */
export function isRibbonLine(start: string): boolean {
  return /^[a-e][a-z]\t[OCRL]\t[\da-f]{12}\t/.test(start);
}

/** What mappers were told, and so what reducers are to do: build a set, or test the one in `filters`. */
export interface Order extends Omit<KeyEncoding, 'format'> {
  /** Null for a closed set. */
  p: number | null;
  /** Picks the strangers. */
  seed: number;
  filters?: string[];
}

export interface Opening {
  order: Order;
  /** The sender's share of the build's digest, in hex. Shares add up, however the input was split. */
  digest: string;
  /** The bytes of records that it sent to this partition. */
  bytes: number;
}

/** What a reducer found, over all of its shards. It follows them, as notes. */
export const TOTALS_RECORD = `${CONTROL}ribbon\t`;
export const CLASS_RECORD = `${CONTROL}class\t`;

export interface Totals {
  keys: number;
  /** Rows whose key is in several classes, and those keys. */
  multipositive: number;
  sharedKeys: number;
  /** Strangers that were tried, and those that got any class. */
  strangers: number;
  accepted: number;
}

export interface ClassTotals {
  rows: number;
  keys: number;
  /** Its part in the set's size: its keys, or in a closed set the bits of their codes. */
  weight: number;
  /** Strangers that it accepted. */
  accepted: number;
}

/**
 * What a ribbon mapper tells the reducer of each partition:
 *
 *   PARTITION <TAB> KIND <TAB> MAPPER <TAB> REST
 *
 * MAPPER is a random id; each mapper numbers classes in its own way. A record is the first 11 bytes of a
 * key's hash, and then 1 to 3 little-endian bytes: the class, shifted left by two, with the number of
 * further bytes in the low two bits.
 */
import type { KeyEncoding } from '../../../sets/formats/format';
import { partitionOf } from '../../../sets/ribbon/shard';

export const KIND = {
  /** REST is the mapper's `MapperSummary`, as JSON. Each partition gets one, so that an empty one has a shard. */
  summary: 'O',
  /** REST is the numbers, and after a tab the names, of classes that the partition's records use. */
  classes: 'C',
  /** REST is records, with tab, LF, CR and backslash escaped. */
  records: 'R',
  /** The same in base64, for a shell pipe: not every locale's `sort` takes any byte. */
  letters: 'L',
} as const;

export const MAPPER_ID_LETTERS = 12;
export const REST_AT = 'aa\tO\t'.length + MAPPER_ID_LETTERS + 1;

/** The fields before REST, if a line that opens so is a ribbon mapper's. */
export function parseLineHead(
  start: string,
): { partition: number; kind: string; mapper: string } | undefined {
  const [name, kind, mapper] = start.split('\t');
  const partition = partitionOf(name);
  const isKnown = partition >= 0 && Object.values<string>(KIND).includes(kind);
  return isKnown && mapper?.length === MAPPER_ID_LETTERS ? { partition, kind, mapper } : undefined;
}

/** The class of a key that is to be removed. No row has it, since classes are trimmed. */
export const REMOVED = ' ';

/** What mappers were told, and so what reducers are to do: build a set, or test or update the one in `filters`. */
export interface RibbonTask extends Omit<KeyEncoding, 'format'> {
  /** Null for a closed set. */
  p: number | null;
  /** Picks the non-members. */
  seed: number;
  filters?: string[];
  updates?: boolean;
}

export interface MapperSummary {
  /** The mapper's task. Released mappers write it under this name. */
  order: RibbonTask;
  /** The mapper's share of the build's digest, in hex. Shares add up, however the input was split. */
  digest: string;
  /** The bytes of records that it sent to this partition. */
  bytes: number;
}

/** What callers of the library pass. These types name nothing of Node, so that a page needs none of its types. */
import type { FormatName, KeyType } from '../formats/format';

/**
 * Text is trimmed and its accents composed, as the jobs do with theirs; in another system's format it
 * counts as written too. A number is its decimal text.
 * Bytes are hashed exactly as they are, whatever the key type.
 */
export type Key = string | number | bigint | Uint8Array;

/** What the bytes of another system's file may leave unsaid. */
export interface LoadOptions {
  /** Needed only for a bare Parquet bitset and Hadoop's oldest layout; otherwise the bytes tell. */
  format?: FormatName;
  /** How the writer hashed its keys; `string` by default. */
  keyType?: KeyType;
  /** Whether the writer folded its keys' case. */
  ignoreCase?: boolean;
}

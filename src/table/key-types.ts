export const KEY_TYPES = [
  'string',
  'int',
  'long',
  'uuid',
  'bytes',
  'number',
  'timestamp',
  'time',
  'domain',
] as const;
/**
 * What a key is: text, a 32-bit or a 64-bit integer, a UUID, bytes written in hex, a decimal number, an
 * instant, a time of day, or a host name that stands for its subdomains too.
 */
export type KeyType = (typeof KEY_TYPES)[number];

/** The types whose values every system spells in its own way. A key column of one gets it without a flag. */
export const SPELLED_TYPES = ['number', 'timestamp', 'time'] as const;

export type SpelledType = (typeof SPELLED_TYPES)[number];

export function isSpelledType(kind?: string): kind is SpelledType {
  return SPELLED_TYPES.includes(kind as SpelledType);
}

/** Whether the bytes that are hashed for a key are its text. */
export function isHashedAsText(type: KeyType): boolean {
  return type === 'string' || type === 'domain' || isSpelledType(type);
}

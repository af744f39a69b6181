import { createHash } from 'node:crypto';

/** A short name for any values that JSON can hold. */
export function fingerprint(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 24);
}

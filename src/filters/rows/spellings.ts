/**
 * The other spellings under which a set may hold a key. A set of text does not say which release built
 * it, nor from which form of its table, so it is asked for each spelling that a release has used.
 */
import { isUtf8 } from 'node:buffer';
import { parseJson } from '../../base/json';
import { RIBBON, type KeyEncoding } from '../../sets/formats/format';
import type { KeySet } from '../../sets/key-set';
import { isSpelledType } from '../../table/key-types';
import type { ColumnType } from '../../table/layout';
import type { TableReader } from '../../table/reader';
import { timeUnits } from '../../table/times';

/** Gives a value's other spellings. */
export type Speller = (value: string) => string[];

/** Plain binary is shown as text or as hex, as most of its column looks. */
function binarySpeller(holdsText = false): Speller {
  if (holdsText) return (text) => [Buffer.from(text).toString('hex')];
  return (hex) => {
    const bytes = Buffer.from(hex, 'hex');
    return isUtf8(bytes) ? [bytes.toString()] : [];
  };
}

/** How release 0.1.0 spelled Parquet's values, where later ones differ. */
function firstReleaseSpeller({ kind, digits = 0 }: ColumnType): Speller | undefined {
  if (kind === 'timestamp') return (text) => (text.endsWith('Z') ? [] : [`${text}Z`]);
  if (kind === 'time') return (text) => [String(timeUnits(text, digits))];
  if (kind !== 'json') return undefined;
  return (text) => {
    const value = parseJson(text) ?? text;
    const written =
      typeof value === 'object' ? JSON.stringify(value) : `${value as string | number | boolean}`;
    return written === text ? [] : [written];
  };
}

/**
 * Undefined where the column's type gives no other spelling. Without a set, the keys are being added,
 * and another spelling serves only where the first is not of the key type.
 */
export function spellerFor(
  reader: TableReader,
  { keyType }: KeyEncoding,
  set?: KeySet,
): Speller | undefined {
  const type = reader.source.types?.[reader.columns[0]];
  if (!type || isSpelledType(keyType)) return undefined;
  const takesBinary = keyType === 'bytes' || keyType === 'uuid' || (keyType === 'string' && set);
  if (type.kind === 'bytes') return takesBinary ? binarySpeller(type.holdsText) : undefined;
  // That release had no ribbon sets.
  return set && set.format !== RIBBON ? firstReleaseSpeller(type) : undefined;
}

/** A value's spellings, its own first. Up to 0.2.0, each line break in CSV's quotes was read as LF. */
export function spellingsOf(value: string, speller?: Speller, set?: KeySet): string[] {
  const unified = set && value.includes('\r') ? [value.replace(/\r\n?/g, '\n')] : [];
  return [value, ...(speller?.(value) ?? []), ...unified];
}

/** One filter in the file format of another system. */
import { readFileSync } from 'node:fs';
import { parse } from 'node:path';
import { BloomstreamError, expect } from '../../base/errors';
import { FORMAT_NAMES, keyRules, type FormatName, type KeyType } from '../bloom/format';
import { checkKeying, checkSpec, FORMATS } from '../bloom/formats';
import type { Header } from '../bloom/pieces';
import type { Stored } from './stored';

/** What the bytes of another system's file may leave unsaid. */
export interface LoadOptions {
  /** Needed only for a bare Parquet bitset and Hadoop's oldest layout; otherwise the bytes tell. */
  format?: FormatName;
  /** How the writer hashed its keys; `string` by default. */
  keyType?: KeyType;
  /** Whether the writer folded its keys' case. */
  ignoreCase?: boolean;
}

export function decodeFile(
  bytes: Buffer,
  format: FormatName,
  { keyType, ignoreCase, format: told }: LoadOptions,
  name: string,
): { header: Header; bits: Uint8Array } {
  const { file } = FORMATS[format];
  expect(file !== undefined, 'it has no bloomstream header');
  const { bits, className = name, ...design } = file.decode(bytes, told !== undefined);
  const spec = checkSpec({
    ...checkKeying(format, keyType),
    ...keyRules({ ignoreCase }),
    ...design,
  });
  return { header: { class: className, level: 0, ...spec, n: null, p: null, filters: 1 }, bits };
}

/** The class that a file's name stands for: `7.guava` holds class 7. */
function classOf(path: string): string {
  const { name } = parse(path);
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

export function openForeignFile(path: string, options: LoadOptions): Stored {
  const bytes = readFileSync(path);
  const { format: told } = options;
  const candidates = FORMAT_NAMES.filter((name) => told === undefined || name.startsWith(told));
  let objection = '';
  for (const format of candidates) {
    try {
      const { header, bits } = decodeFile(bytes, format, options, classOf(path));
      return { headers: [header], fill: ([room]) => room.set(bits) };
    } catch (error) {
      if (!(error instanceof BloomstreamError)) throw error;
      objection ||= error.message;
    }
  }
  throw new BloomstreamError(
    told
      ? `${path} is not a whole ${told} filter: ${objection}`
      : `${path} is damaged, cut short or not a filter; if it is a bare Parquet bitset, ` +
          'pass --format blocked, or name its format to learn what is wrong',
  );
}

import { ensure, UsageError } from '../../base/errors';
import { MAX_FILTER_BYTES } from '../../base/limits';
import { formatBytes, formatCount } from '../../base/units';
import { KEY_TYPES } from '../../table/key-types';
import { blocked } from './blocked';
import { classic } from './classic';
import {
  byteLength,
  FORMAT_NAMES,
  keyRules,
  MAX_PROBES,
  SCHEMES,
  type FilterSpec,
  type Format,
  type FormatName,
  type KeyEncoding,
  type LoadOptions,
} from './format';
import { guava } from './guava';
import { hadoop } from './hadoop';
import { mmh2 } from './mmh2';
import { spark, sparkV1 } from './spark';

export const FORMATS: Record<FormatName, Format> = {
  classic,
  blocked,
  spark,
  'spark-v1': sparkV1,
  guava,
  hadoop,
  mmh2,
};

/** From what a user said of keys, with the defaults. */
export function checkKeyEncoding(options: LoadOptions): KeyEncoding {
  const { format = 'classic', keyType = 'string', ignoreCase } = options;
  const check = (what: string, value: string, known: readonly string[]): void => {
    if (!known.includes(value))
      throw new UsageError(`unknown ${what} "${value}"; choose from ${known.join(', ')}`);
  };
  check('format', format, FORMAT_NAMES);
  check('key type', keyType, KEY_TYPES);
  if (keyType !== 'string' && !FORMATS[format].integers)
    throw new UsageError(`the ${format} format hashes only strings; leave out --key-type`);
  return { format, keyType, ...keyRules({ ignoreCase }) };
}

export function checkTotalBytes(bytes: number): void {
  ensure(
    bytes <= MAX_FILTER_BYTES,
    `the filters would take ${formatBytes(bytes)}, over the limit of ` +
      `${formatBytes(MAX_FILTER_BYTES)}; raise p, or use --format ribbon, which has no limit`,
  );
}

export function checkCapacity(n: number): number {
  if (Number.isSafeInteger(n) && n >= 1) return n;
  throw new UsageError(`a filter's capacity must be a whole number from 1 up, not ${String(n)}`);
}

/** Sizes a filter for `n` keys at rate `p`. */
export function specFor(keyEncoding: KeyEncoding, n: number, p: number): FilterSpec {
  const { format, keyType } = keyEncoding;
  const design = FORMATS[format].design(checkCapacity(n), p);
  checkTotalBytes(byteLength(design));
  const { maxBits = Infinity } = FORMATS[format];
  ensure(
    design.m <= maxBits,
    `a ${format} filter holds at most ${formatCount(maxBits)} bits, and this one needs ` +
      `${formatCount(design.m)}; raise p, or use --format classic`,
  );
  return { format, keyType, ...keyRules(keyEncoding), ...design };
}

/** Checks a spec that came from a file, before memory is set aside for it. */
export function checkSpec(spec: FilterSpec): FilterSpec {
  const { format, keyType, scheme, m, k, seeds } = spec;
  const known = FORMAT_NAMES.includes(format) && SCHEMES.includes(scheme);
  ensure(known && KEY_TYPES.includes(keyType), `its format, ${format}, is not one known here`);
  ensure(Number.isInteger(m) && m > 0 && m / 8 <= MAX_FILTER_BYTES, `its size is ${m} bits`);
  ensure(Number.isInteger(k) && k > 0 && k <= MAX_PROBES, `its number of hashes is ${k}`);
  const unit = scheme === 'blocked' ? 256 : scheme === 'classic' ? 32 : 1;
  ensure(m % unit === 0, `its size, ${m} bits, is not a multiple of ${unit}`);
  ensure(seeds.length <= MAX_PROBES && seeds.every(Number.isInteger), 'its seeds are not integers');
  return { format, keyType, ...keyRules(spec), scheme, m, k, seeds };
}

const SAME_SIZE =
  'build both with the same --capacity and -p, so that neither is sized by its own rows';

/** What must agree in filters that are merged, and how to make it so. */
const CURES = {
  format: 'build both with the same --format',
  keyType: 'build both with the same --key-type',
  ignoreCase: 'build both with --ignore-case, or neither',
  lines: 'build both with --lines, or neither',
  scheme: 'build both with the same --format',
  m: SAME_SIZE,
  k: SAME_SIZE,
  seeds: SAME_SIZE,
};

/** The first parameter in which two filters differ, if there is one. */
export function specDifference(
  a: FilterSpec,
  b: FilterSpec,
): { difference: string; cure: string } | undefined {
  const names = Object.keys(CURES) as (keyof typeof CURES)[];
  const name = names.find((field) => String(a[field]) !== String(b[field]));
  const label = name === 'keyType' ? 'key type' : name;
  return (
    name && {
      difference: `${label} differs (${String(a[name] ?? false)} and ${String(b[name] ?? false)})`,
      cure: CURES[name],
    }
  );
}

/** The settings of the filter jobs, as their commands and their tasks both take them. */
import { UsageError } from '../base/errors';
import {
  list,
  once,
  required,
  taking,
  text,
  toggle,
  value,
  type Reader,
  type Values,
} from '../base/flags';
import { fraction, oneOf, share, whole } from '../base/values';
import { checkKeyEncoding, specFor } from '../sets/formats';
import {
  keyRules,
  RIBBON,
  SET_FORMATS,
  type KeyEncoding,
  type LoadOptions,
} from '../sets/formats/format';
import { checkFpp, DEFAULT_FPP } from '../sets/formats/sizing';
import { KEY_TYPES } from '../table/key-types';

/** IMDb's names for a title and its rating. A table that has them needs no `--key` or `--rating`. */
export const [TITLE_COLUMN, RATING_COLUMN] = ['tconst', 'averageRating'];

export const STRATEGIES = ['in-mapper', 'per-row', 'positions', 'grouped'] as const;
export type Strategy = (typeof STRATEGIES)[number];

/** `classic` is another name for `per-row`. */
export const readStrategy: Reader<Strategy> = Object.assign(
  (name: string, flag: string) => oneOf(STRATEGIES)(name === 'classic' ? 'per-row' : name, flag),
  { takes: 'NAME', choices: STRATEGIES },
);

export const readFpp = taking('RATE', (rate, flag) => checkFpp(fraction(rate, flag)));

export const KEY_FLAG = {
  key: once(text(`The key column: a name or a position (default ${TITLE_COLUMN}, else 1)`, 'COL')),
};

/** Where a row's key and class come from. */
export const CLASS_FLAGS = {
  ...KEY_FLAG,
  rating: once(text(`Classes are this column, rounded (default ${RATING_COLUMN}, else 2)`, 'COL')),
  class: once(text("Classes are this column's text", 'COL')),
  single: toggle('One filter for all rows'),
};
export type ClassOptions = Values<typeof CLASS_FLAGS>;

export const KEY_ENCODING_FLAGS = {
  format: value(SET_FORMATS.join(', '), oneOf(SET_FORMATS), 'classic'),
  'key-type': value(
    `Hash keys as ${KEY_TYPES.join(', ')} (default by the column, else string)`,
    oneOf(KEY_TYPES),
  ),
  'ignore-case': toggle('Fold the case of keys; the set remembers it'),
};

export const STRATEGY_FLAG = { strategy: value(STRATEGIES.join(', '), readStrategy, 'in-mapper') };

export const BUILD_FLAGS = {
  fpp: { ...value('The false-positive rate to aim at', readFpp, String(DEFAULT_FPP)), alias: 'p' },
  ...KEY_ENCODING_FLAGS,
  closed: toggle('With ribbon: take the least space, and give strangers an arbitrary class'),
  ...STRATEGY_FLAG,
  distinct: toggle('Size Bloom filters for the distinct keys, not the rows'),
  exact: toggle('Add levels until every input key gets just its own class'),
};

export const CAPACITY_FLAG = {
  capacity: value('Size every filter for this many keys, such as 2M, and skip the count', whole()),
};

export const SAMPLE_FLAGS = {
  sample: value('Test only this share of the keys', share(), '1'),
  seed: value("Picks the sample, or a ribbon set's strangers", whole(0, 2 ** 31 - 1), '0'),
};

/** What another system's file may leave unsaid. */
export const LOAD_FLAGS = {
  format: value("The filters' format, where the bytes do not tell", oneOf(SET_FORMATS)),
  'key-type': value(
    `How another system hashed the keys: ${KEY_TYPES.join(', ')}`,
    oneOf(KEY_TYPES),
  ),
  'ignore-case': toggle('Another system folded the case of the keys'),
};

export const PASS_FLAGS = {
  invert: toggle('Pass on those whose key certainly is not'),
  only: list("Ask only this class's filter; may be repeated", 'CLASS'),
  ...KEY_FLAG,
};

export type BuildSettings = Values<typeof BUILD_FLAGS & typeof CAPACITY_FLAG>;

/** A ribbon set turns keys into bytes as the classic format does. */
export function keyEncodingOf(
  flags: Values<typeof KEY_ENCODING_FLAGS> & { lines?: boolean },
): KeyEncoding {
  const format = flags.format === RIBBON ? 'classic' : flags.format;
  const keyEncoding = checkKeyEncoding({ format, keyType: flags['key-type'] });
  const rules = keyRules({ ignoreCase: flags['ignore-case'], lines: flags.lines });
  return { ...keyEncoding, ...(keyEncoding.keyType === 'string' && rules) };
}

/** A ribbon set is recognized by its bytes, so `--format ribbon` is not needed to load one. */
export function loadOptions(flags: Values<typeof LOAD_FLAGS>): LoadOptions {
  const { format, 'key-type': keyType, 'ignore-case': ignoreCase } = flags;
  return { format: format === RIBBON ? undefined : format, keyType, ignoreCase };
}

/** Refuses settings that do not go together. */
export function checkBuild(settings: BuildSettings): void {
  const { format, closed, fpp, capacity, exact, strategy, distinct } = settings;
  const refuse = (given: unknown, reason: string): void => {
    if (given) throw new UsageError(reason);
  };
  const forRibbon = (given: unknown, flag: string, reason: string): void =>
    refuse(given && format === RIBBON, `--${flag} does not apply to a ribbon set: ${reason}`);
  const keyEncoding = keyEncodingOf(settings);
  forRibbon(capacity, 'capacity', 'each shard is sized for the keys that it gets');
  forRibbon(exact, 'exact', 'every input key gets just its own classes already');
  forRibbon(strategy !== 'in-mapper', 'strategy', 'mappers always send hashes');
  refuse(distinct && capacity, 'filters are sized by --distinct or by --capacity, not by both');
  refuse(
    closed && keyEncoding.keyType === 'domain',
    "a closed set cannot tell a host name from its parent's, so it takes no --key-type domain",
  );
  refuse(closed && format !== RIBBON, '--closed needs --format ribbon');
  refuse(
    closed && fpp !== DEFAULT_FPP,
    '-p does not apply to a closed set, which refuses no stranger',
  );
  refuse(
    exact && format !== 'classic' && format !== 'blocked',
    `--exact needs the classic or the blocked format: a ${format} file has no room for a cascade`,
  );
  if (capacity !== undefined) specFor(keyEncoding, capacity, fpp);
}

/** The set that a task is to ask. */
export const FILTERS_FLAGS = {
  filters: required(list('A folder or a file of filters; several make one set')),
  /** The files of the ribbon set whose catalog `--filters` names, where an engine has renamed them. */
  shards: list(),
  ...LOAD_FLAGS,
};

export function filterPaths({ filters, shards }: Values<typeof FILTERS_FLAGS>): string[] {
  return [...filters, ...shards];
}

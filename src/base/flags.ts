/** A flag is declared once, with its help and its type, for commands and bare tasks alike. */
import { UsageError } from './errors';

/** What a parser of the command line found for one flag. */
export type RawValue = string | string[] | boolean | undefined;

/** Makes a value of a flag's text, or throws a `UsageError` that names the flag. */
export type Reader<T> = ((text: string, flag: string) => T) & Pick<Flag, 'takes' | 'choices'>;

export interface Flag<T = unknown> {
  type: 'string' | 'boolean';
  /** Without it, help leaves the flag out. */
  describe?: string;
  /** What help calls its value, such as `N`. */
  takes?: string;
  /** The values that completion offers. */
  choices?: readonly string[];
  multiple?: boolean;
  alias?: string;
  group?: string;
  required?: boolean;
  read(given: RawValue, name: string): T;
}

export type Flags = Record<string, Flag>;

type ValueOf<T extends Flag> = ReturnType<T['read']>;
type Optional<F extends Flags> = {
  [N in keyof F]: undefined extends ValueOf<F[N]> ? N : never;
}[keyof F];

/** The typed values of some flags. Those that may be absent are optional. */
export type Values<F extends Flags> = { [N in Exclude<keyof F, Optional<F>>]: ValueOf<F[N]> } & {
  [N in Optional<F>]?: ValueOf<F[N]>;
};

export function value<T>(describe: string | undefined, read: Reader<T>): Flag<T | undefined>;
export function value<T>(describe: string, read: Reader<T>, usual: string): Flag<T>;
export function value<T>(
  describe: string | undefined,
  read: Reader<T>,
  usual?: string,
): Flag<T | undefined> {
  return {
    type: 'string',
    describe: usual === undefined ? describe : `${describe} (default ${usual})`,
    takes: read.takes,
    choices: read.choices,
    read: (given = usual, name) => (given === undefined ? undefined : read(String(given), name)),
  };
}

export function text(describe?: string, takes?: string): Flag<string | undefined> {
  return { ...value(describe, String), takes };
}

export function toggle(describe?: string): Flag<boolean | undefined> {
  return { type: 'boolean', describe, read: (given) => given as boolean | undefined };
}

/** A flag that may be repeated. */
export function list(describe?: string, takes?: string): Flag<string[]> {
  const read = (given: RawValue = []): string[] => [given].flat().map(String);
  return { type: 'string', describe, takes, multiple: true, read };
}

/** A flag that may be repeated, and may list several values with commas. */
export function items<T>(describe: string, read: Reader<T>, usual: T[] = []): Flag<T[]> {
  const split = (given: RawValue): string[] =>
    String(given)
      .split(',')
      .map((item) => item.trim());
  return {
    ...list(describe),
    takes: 'LIST',
    choices: read.choices,
    read: (given, name) =>
      given === undefined ? usual : split(given).map((item) => read(item, name)),
  };
}

/** For a flag that a user may repeat in the hope of naming several things. Of any other, the last counts. */
export function once<T>(flag: Flag<T>): Flag<T> {
  return {
    ...flag,
    multiple: true,
    read(given, name) {
      const [first, second] = new Set([given].flat());
      if (second === undefined) return flag.read(first, name);
      throw new UsageError(`--${name} takes one value, and was given "${first}" and "${second}"`);
    },
  };
}

export function required<T>(flag: Flag<T | undefined>): Flag<T> {
  return {
    ...flag,
    required: true,
    read(given, name) {
      if (given === undefined) throw new UsageError(`--${name} is required`);
      return flag.read(given, name) as T;
    },
  };
}

/** Names the value of the flags that use this reader. */
export function taking<T>(takes: string, read: Reader<T>): Reader<T> {
  return Object.assign(read, { takes });
}

/** A flag as help shows it: its name, and its value if it takes one. */
export function synopsis(name: string, { type, takes = 'VALUE' }: Flag): string {
  return `${dashed(name)}${type === 'string' ? ` ${takes}` : ''}`;
}

export function dashed(name: string): string {
  return `${name.length === 1 ? '-' : '--'}${name}`;
}

/** Puts flags under one heading of the help. */
export function grouped<F extends Flags>(group: string, flags: F): F {
  return Object.fromEntries(
    Object.entries(flags).map(([name, flag]) => [name, { ...flag, group }]),
  ) as Flags as F;
}

/** Each flag's value: from the command line, else from `settings`, else its default. */
export function readFlags<F extends Flags>(
  flags: F,
  given: Record<string, RawValue> = {},
  settings: object = {},
): Values<F> {
  const values = Object.entries(flags).map(([name, flag]) => [
    name,
    given[name] === undefined && name in settings
      ? settings[name as keyof object]
      : flag.read(given[name], name),
  ]);
  return Object.fromEntries(values) as Values<F>;
}

/** Just the values of these flags. */
export function pick<F extends Flags>(flags: F, values: Values<F>): Values<F> {
  return readFlags(flags, {}, values);
}

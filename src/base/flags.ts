/** A flag is declared once, with its help and its type, for commands and bare tasks alike. */
import { UsageError } from './errors';

/** What a parser of the command line found for one flag. */
export type Given = string | string[] | boolean | undefined;

/** Makes a value of a flag's text, or throws a `UsageError` that names the flag. */
export type Reader<T> = (text: string, flag: string) => T;

export interface Flag<T = unknown> {
  type: 'string' | 'boolean';
  /** Without it, help leaves the flag out. */
  describe?: string;
  multiple?: boolean;
  alias?: string;
  group?: string;
  required?: boolean;
  read(given: Given, name: string): T;
}

export type Flags = Record<string, Flag>;

/** The typed values of some flags. Those that may be absent are optional. */
export type Values<F extends Flags> = {
  [N in keyof F as undefined extends ReturnType<F[N]['read']> ? never : N]: ReturnType<
    F[N]['read']
  >;
} & {
  [N in keyof F as undefined extends ReturnType<F[N]['read']> ? N : never]?: ReturnType<
    F[N]['read']
  >;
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
    read: (given = usual, name) => (given === undefined ? undefined : read(String(given), name)),
  };
}

export function text(describe?: string): Flag<string | undefined> {
  return value(describe, String);
}

export function toggle(describe?: string): Flag<boolean | undefined> {
  return { type: 'boolean', describe, read: (given) => given as boolean | undefined };
}

/** A flag that may be repeated. */
export function list(describe?: string): Flag<string[]> {
  return {
    type: 'string',
    describe,
    multiple: true,
    read: (given = []) => [given].flat().map(String),
  };
}

/** A flag that may be repeated, and may list several values with commas. */
export function items<T>(describe: string, read: Reader<T>, usual: T[] = []): Flag<T[]> {
  const texts = (given: Given): string[] =>
    [given].flat().flatMap((each) => String(each).split(','));
  return {
    ...list(describe),
    read: (given, name) =>
      given === undefined ? usual : texts(given).map((item) => read(item.trim(), name)),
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

/** Puts flags under one heading of the help. */
export function grouped<F extends Flags>(group: string, flags: F): F {
  return Object.fromEntries(
    Object.entries(flags).map(([name, flag]) => [name, { ...flag, group }]),
  ) as Flags as F;
}

/** Each flag's value: as given, else as `settled` before, else its default. */
export function readFlags<F extends Flags>(
  flags: F,
  given: Record<string, Given> = {},
  settled: Record<string, unknown> = {},
): Values<F> {
  const values = Object.entries(flags).map(([name, flag]) => [
    name,
    given[name] === undefined && name in settled ? settled[name] : flag.read(given[name], name),
  ]);
  return Object.fromEntries(values) as Values<F>;
}

/** Just the values of these flags. */
export function pick<F extends Flags>(flags: F, values: Values<F>): Values<F> {
  return readFlags(flags, {}, values);
}

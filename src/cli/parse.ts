/** From the words of a command line to its arguments and flags. */
import yargs, { type Options } from 'yargs';
import { UsageError } from '../base/errors';
import { dashed, type Flag, type Flags, type RawValue } from '../base/flags';
import { editDistanceFrom } from '../base/nearest';
import { printable } from '../base/text';
import { shellWord } from '../host/host';
import { STDIN } from '../inputs/open';
import { COMMANDS } from './commands';
import { shownFlags, type Command } from './commands/command';

/** A hint at the nearest name, if one is near. */
export function didYouMean(word: string, names: string[]): string {
  const distance = editDistanceFrom(word);
  const [nearest] = names.toSorted((a, b) => distance(a) - distance(b));
  return nearest !== undefined && distance(nearest) < Math.max(3, word.length / 2)
    ? `; did you mean ${nearest}?`
    : '';
}

/** Each way to write each flag. */
function spellingsOf(flags: Flags): Map<string, Flag> {
  const entries = Object.entries(flags).flatMap(([name, flag]) =>
    [name, flag.alias ?? []]
      .flat()
      .flatMap((each) => [
        dashed(each),
        `--${each}`,
        ...(flag.type === 'boolean' ? [`--no-${each}`] : []),
      ])
      .map((spelling) => [spelling, flag] as const),
  );
  return new Map(entries);
}

/** A hint for a flag that the command lacks: the few commands that have it, or else its own nearest. */
function hintFor(name: string, command: Command): string {
  if (/^-.$/.test(name)) return '';
  const owners = COMMANDS.filter((each) =>
    shownFlags(each).some(([flag]) => dashed(flag) === name),
  );
  if (owners.length > 0 && owners.length <= 3)
    return `; it is a flag of ${owners.map((each) => each.name).join(' and ')}`;
  const negates = name.startsWith('--no-');
  const names = shownFlags(command)
    .filter(([each]) => each.length > 1)
    .flatMap(([each, { type }]) =>
      negates && type === 'boolean' ? [`--${each}`, `--no-${each}`] : `--${each}`,
    );
  return didYouMean(name.replace(/^--?/, '--'), names);
}

/** Throws at the first flag that the command lacks. The parser would name `-formt` as five flags. */
function checkFlags(command: Command, words: string[]): void {
  const known = spellingsOf(command.flags);
  for (const [i, word] of words.entries()) {
    const [name] = word.split('=');
    // Short flags may stand together, and a number may follow the last: -qp0.01.
    const letters = /^-([a-z]+)(?:[^a-z].*)?$/i.exec(name)?.[1].split('');
    if (
      !/^--?[^\d.-]/.test(word) ||
      known.has(name) ||
      letters?.every((letter) => known.has(`-${letter}`))
    )
      continue;
    const flag = words[i - 1];
    if (known.get(flag)?.type === 'string')
      throw new UsageError(
        `${flag} needs a value; write ${printable(shellWord(`${flag}=${word}`))} if that is it`,
      );
    throw new UsageError(`unknown flag: ${printable(name)}${hintFor(name, command)}`);
  }
}

function optionOf({ type, multiple, alias, required }: Flag): Options {
  return { type, alias, array: multiple, demandOption: required, requiresArg: type === 'string' };
}

/** The words before `--`, after which none is a flag. */
export function flagWords(words: string[]): string[] {
  return words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
}

export function parseWords(
  command: Command,
  words: string[],
): [args: string[], flags: Record<string, RawValue>] {
  const { flags } = command;
  // Hadoop's users write -Dname=value as often as -D name=value. For a repeated flag, yargs takes `-` for another flag.
  const spaced = words.flatMap((word, i) => {
    const takesStdin = (at: number): boolean =>
      words[at + 1] === STDIN && flags[words[at]?.slice(2)]?.multiple === true;
    if (takesStdin(i - 1)) return [];
    if (takesStdin(i)) return [`${word}=${STDIN}`];
    return /^-D[^=]/.test(word) && 'D' in flags ? ['-D', word.slice(2)] : [word];
  });
  checkFlags(command, flagWords(spaced));

  const { _: args, ...given } = yargs(spaced)
    .parserConfiguration({
      'camel-case-expansion': false,
      'dot-notation': false,
      'greedy-arrays': false,
      'parse-numbers': false,
      'parse-positional-numbers': false,
    })
    .detectLocale(false)
    .options(
      Object.fromEntries(Object.entries(flags).map(([name, flag]) => [name, optionOf(flag)])),
    )
    .strictOptions()
    .help(false)
    .version(false)
    .wrap(null)
    .fail((message) => {
      const lowered = message.replace(/^\w/, (first) => first.toLowerCase());
      throw new UsageError(
        lowered
          .replace(
            /not enough arguments following: (.*)/,
            (_, name: string) => `${dashed(name)} needs a value`,
          )
          .replace(/argument(s?): /, 'flag$1: --'),
      );
    })
    .parseSync();
  for (const [name, { multiple }] of Object.entries(flags)) {
    const value = given[name];
    if (!multiple && Array.isArray(value)) given[name] = value.at(-1);
  }
  return [args.map(String), given as Record<string, RawValue>];
}

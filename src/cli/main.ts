import yargs, { type Argv, type Options } from 'yargs';
import { version } from '../../package.json';
import { describeError, errorCode, exitCodeOf, UsageError } from '../base/errors';
import { readFlags, type Flag, type RawValue } from '../base/flags';
import { failOnDeadlock } from '../base/interrupt';
import { clearStatus, logError, setQuiet } from '../base/log';
import { editDistanceFrom } from '../base/nearest';
import { stdout } from '../base/writer';
import { restartsWithFlags } from '../host/address-space';
import { STDIN } from '../inputs/open';
import { COMMANDS, SECTIONS } from './commands';
import { checkArguments, type Command } from './commands/command';

function overview(): string {
  const line = ({ name, summary }: Command): string => `\n  ${name.padEnd(15)} ${summary}`;
  const section = ([title, commands]: [string, Command[]]): string =>
    `${title}:${commands.map(line).join('')}`;
  return [
    'Bloom filters, joins and graph jobs for Hadoop Streaming, Spark and your own cores.',
    'Usage: bloomstream COMMAND [ARGUMENT...] [FLAG...]',
    ...Object.entries(SECTIONS).map(section),
    '`bloomstream COMMAND --help` tells more of each.',
  ].join('\n\n');
}

function findCommand(name: string): Command {
  const found = COMMANDS.find((each) => each.name === name);
  if (found) return found;
  const distance = editDistanceFrom(name);
  const [nearest] = COMMANDS.toSorted((a, b) => distance(a.name) - distance(b.name));
  const hint = distance(nearest.name) < 3 ? `; did you mean ${nearest.name}?` : '';
  throw new UsageError(`there is no command "${name}"${hint}`);
}

/** Help leaves out yargs's own remarks on types. */
function optionOf(flag: Flag, forHelp: boolean): Options {
  const { type, describe, multiple, alias, group = 'Flags:', required } = flag;
  const shown = { describe, alias, group, demandOption: required, hidden: describe === undefined };
  return forHelp ? shown : { ...shown, type, array: multiple, requiresArg: type === 'string' };
}

function parserFor(chosen: Command, words: string[], forHelp = false): Argv {
  const { name, takes, summary = '', flags } = chosen;
  const options = Object.entries(flags).map(
    ([flag, each]) => [flag, optionOf(each, forHelp)] as const,
  );
  // Hadoop's users write -Dname=value as often as -D name=value. For a repeated flag, yargs takes `-` for another flag.
  const spaced = words.flatMap((word, i) => {
    const takesStdin = (at: number): boolean =>
      words[at + 1] === STDIN && flags[words[at]?.slice(2)]?.multiple === true;
    if (takesStdin(i - 1)) return [];
    if (takesStdin(i)) return [`${word}=${STDIN}`];
    return /^-D[^=]/.test(word) && 'D' in flags ? ['-D', word.slice(2)] : [word];
  });
  return yargs(spaced)
    .parserConfiguration({
      'camel-case-expansion': false,
      'dot-notation': false,
      'greedy-arrays': false,
      'parse-numbers': false,
      'parse-positional-numbers': false,
    })
    .detectLocale(false)
    .usage(`${summary}\n\nUsage: bloomstream ${name} ${takes}`)
    .options(Object.fromEntries(options))
    .strictOptions()
    .help(false)
    .version(false)
    .wrap(forHelp ? Math.min(process.stdout.columns || 100, 100) : null)
    .fail((message) => {
      const lowered = message.replace(/^\w/, (first) => first.toLowerCase());
      throw new UsageError(lowered.replace(/argument(s?): /, 'flag$1: --'));
    });
}

async function help(chosen: Command): Promise<string> {
  const text = await parserFor(chosen, [], true).getHelp();
  return `${text}\n\nExamples:${chosen.examples.map((each) => `\n  bloomstream ${each}`).join('')}`;
}

async function main([name, ...words]: string[]): Promise<void> {
  const asksHelp = (word: string): boolean => word === '--help' || word === '-h';
  if (name === undefined) throw new UsageError(`name a command\n\n${overview()}`);
  if (name === '--version') return stdout.line(version);
  if (name === 'help' || asksHelp(name))
    return stdout.line(words[0] ? await help(findCommand(words[0])) : overview());
  const chosen = findCommand(name);
  if (words.slice(0, words.includes('--') ? words.indexOf('--') : undefined).some(asksHelp))
    return stdout.line(await help(chosen));

  const { _: args, ...flags } = parserFor(chosen, words).parseSync();
  for (const [flag, { multiple }] of Object.entries(chosen.flags)) {
    const value = flags[flag];
    if (!multiple && Array.isArray(value)) flags[flag] = value.at(-1);
    if (chosen.flags[flag].type === 'string' && [value].flat().includes(false))
      throw new UsageError(`unknown flag: --no-${flag}`);
  }
  checkArguments(chosen, args.map(String));
  setQuiet(flags.quiet === true);
  await chosen.run(args.map(String), readFlags(chosen.flags, flags as Record<string, RawValue>));
}

if (!restartsWithFlags())
  void failOnDeadlock(main(process.argv.slice(2)))
    .finally(() => stdout.flush())
    .then(clearStatus, (error: unknown) => {
      // A reader that has seen enough is no failure.
      if (errorCode(error) === 'EPIPE') return;
      if (process.exitCode) return logError('interrupted');
      const name = process.argv[2];
      const hasHelp = error instanceof UsageError && COMMANDS.some((each) => each.name === name);
      logError(describeError(error) + (hasHelp ? `\nSee \`bloomstream ${name} --help\`.` : ''));
      process.exitCode = exitCodeOf(error);
    })
    .finally(() => process.exit());

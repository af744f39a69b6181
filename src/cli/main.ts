import yargs, { type Argv } from 'yargs';
import { version } from '../../package.json';
import { describeError, errorCode, exitCodeOf, UsageError } from '../base/errors';
import { remotenessFrom } from '../base/nearest';
import { clearStatus, complain, setQuiet } from '../base/talk';
import { stdout } from '../base/writer';
import { checkArguments, type Command } from './command';
import { averageRating } from './commands/average-rating';
import { build } from './commands/build';
import { cluster } from './commands/cluster';
import { convert } from './commands/convert';
import { count } from './commands/count';
import { degrees } from './commands/degrees';
import { demo } from './commands/demo';
import { doctor } from './commands/doctor';
import { filter } from './commands/filter';
import { inspect } from './commands/inspect';
import { job } from './commands/job';
import { join } from './commands/join';
import { lookup } from './commands/lookup';
import { merge } from './commands/merge';
import { put } from './commands/put';
import { query } from './commands/query';
import { run } from './commands/run';
import { stage } from './commands/stage';
import { sweep } from './commands/sweep';
import { test } from './commands/test';

const SECTIONS: Record<string, Command[]> = {
  'Build and measure filters': [demo, run, count, build, test, sweep],
  'Use filters': [lookup, filter, inspect, merge],
  'Tables and films': [join, degrees, averageRating, query, convert, job],
  Clusters: [cluster, put, doctor],
};
const COMMANDS = [...Object.values(SECTIONS).flat(), stage];

function overview(): string {
  const section = ([title, commands]: [string, Command[]]): string =>
    [`${title}:`, ...commands.map(({ name, summary }) => `  ${name.padEnd(15)} ${summary}`)].join(
      '\n',
    );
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
  const remoteness = remotenessFrom(name);
  const [nearest] = COMMANDS.toSorted((a, b) => remoteness(a.name) - remoteness(b.name));
  throw new UsageError(
    `there is no command "${name}"${remoteness(nearest.name) < 3 ? `; did you mean ${nearest.name}?` : ''}`,
  );
}

function parserFor({ name, takes, summary = '', flags }: Command, words: string[]): Argv {
  // Hadoop's users write -Dname=value as often as -D name=value.
  const spaced = words.flatMap((word) =>
    /^-D[^=]/.test(word) && 'D' in flags ? ['-D', word.slice(2)] : [word],
  );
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
    .options(flags)
    .strictOptions()
    .help(false)
    .version(false)
    .wrap(Math.min(process.stdout.columns || 100, 100))
    .fail((message) => {
      throw new UsageError(
        message
          .replace(/^\w/, (first) => first.toLowerCase())
          .replace(/argument(s?): /, 'flag$1: --'),
      );
    });
}

async function help(chosen: Command): Promise<string> {
  const flags = Object.fromEntries(
    Object.entries(chosen.flags).map(([name, flag]) => [
      name,
      { ...flag, type: undefined, array: false, group: flag.group ?? 'Flags:' },
    ]),
  );
  const text = await parserFor({ ...chosen, flags }, []).getHelp();
  return [
    text,
    '',
    'Examples:',
    ...chosen.examples.map((example) => `  bloomstream ${example}`),
  ].join('\n');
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
  for (const [flag, { array }] of Object.entries(chosen.flags)) {
    const value = flags[flag];
    if (!array && Array.isArray(value)) flags[flag] = value.at(-1);
    if (chosen.flags[flag].type === 'string' && value === false)
      throw new UsageError(`unknown flag: --no-${flag}`);
  }
  checkArguments(chosen, args.map(String));
  setQuiet(flags.quiet === true);
  await chosen.run(args.map(String), flags);
}

main(process.argv.slice(2))
  .finally(() => stdout.flush())
  .then(clearStatus, (error: unknown) => {
    // A reader that has seen enough is no failure.
    if (errorCode(error) === 'EPIPE') return;
    if (process.exitCode) return complain('interrupted');
    const hint =
      error instanceof UsageError && COMMANDS.some(({ name }) => name === process.argv[2]);
    complain(
      describeError(error) + (hint ? `\nSee \`bloomstream ${process.argv[2]} --help\`.` : ''),
    );
    process.exitCode = exitCodeOf(error);
  })
  .finally(() => process.exit());

import { version } from '../../package.json';
import { describeError, errorCode, exitCodeOf, UsageError } from '../base/errors';
import { readFlags } from '../base/flags';
import { failOnDeadlock } from '../base/interrupt';
import { clearStatus, logError, setQuiet } from '../base/log';
import { stdout } from '../base/writer';
import { restartsWithFlags } from '../host/address-space';
import { COMMANDS, SECTIONS } from './commands';
import { checkArguments, type Command } from './commands/command';
import { help, overview } from './help';
import { didYouMean, flagWords, parseWords } from './parse';

function findCommand(name: string): Command {
  const found = COMMANDS.find((each) => each.name === name);
  if (found) return found;
  throw new UsageError(
    `there is no command "${name}"${didYouMean(
      name,
      COMMANDS.map((each) => each.name),
    )}`,
  );
}

async function main([name, ...words]: string[]): Promise<void> {
  const asksHelp = (word: string): boolean => word === '--help' || word === '-h';
  if (name === undefined) throw new UsageError(`name a command\n\n${overview(SECTIONS)}`);
  if (name === '--version') return stdout.line(version);
  if (name === 'help' || asksHelp(name))
    return stdout.line(words[0] ? help(findCommand(words[0])) : overview(SECTIONS));
  const chosen = findCommand(name);
  if (flagWords(words).some(asksHelp)) return stdout.line(help(chosen));

  const [args, given] = parseWords(chosen, words);
  checkArguments(chosen, args);
  setQuiet(given.quiet === true);
  await chosen.run(args, readFlags(chosen.flags, given), given);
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

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parseArgs, type ParseArgsConfig } from 'node:util';
import { describeError, errorCode, exitCodeOf, UsageError } from '../base/errors';
import { readFlags, synopsis, type Flags, type RawValue, type Values } from '../base/flags';
import { failOnDeadlock } from '../base/interrupt';
import { parseObject } from '../base/json';
import { logLine } from '../base/log';
import { stdout } from '../base/writer';
import { decodeArgument } from './arguments';
import { FAILURE_PREFIX, SPILL_VARIABLE } from './protocol';
import { reportCounters, underEngine } from './report';
import { Spill, type SpillConfig } from './shuffle/spill';

function usage(summary: string, flags: Flags): string {
  const listed = Object.entries(flags).flatMap(([name, flag]) =>
    flag.describe === undefined
      ? []
      : `  ${synopsis(name, { ...flag, takes: undefined }).padEnd(20)} ${flag.describe}`,
  );
  return [`${summary}\n\nUsage: ${basename(process.argv[1])} [FLAG...] < INPUT`, ...listed].join(
    '\n',
  );
}

/** A flag that is not given has the value of the job's setting of that name, if there is one. */
export function taskFlags<F extends Flags>(args: string[], flags: F, settings?: object): Values<F> {
  const options: ParseArgsConfig['options'] = { settings: { type: 'string' } };
  for (const [name, { type, multiple = false, alias }] of Object.entries(flags))
    options[name] = { type, multiple, ...(alias?.length === 1 && { short: alias }) };
  let given: Record<string, RawValue>;
  try {
    given = parseArgs({ args, options, allowNegative: true }).values as typeof given;
  } catch (error) {
    throw new UsageError((error as Error).message.split('\n')[0]);
  }
  if (given.settings) settings = parseObject(readFileSync(String(given.settings), 'utf8'));
  return readFlags(flags, given, settings);
}

async function run<F extends Flags>(
  summary: string,
  flags: F,
  work: (values: Values<F>) => unknown,
): Promise<void> {
  const args = process.argv.slice(2).map(underEngine ? decodeArgument : String);
  const config = process.env[SPILL_VARIABLE];
  const spill = config ? new Spill(JSON.parse(config) as SpillConfig) : undefined;
  if (spill) stdout.write = (bytes) => spill.write(bytes);
  if (args[0] === '--help') stdout.line(usage(summary, flags));
  else await work(taskFlags(args, flags));
  stdout.flush();
  spill?.end();
  reportCounters();
}

/** Runs a mapper or a reducer as this process: parses its flags, and says in one line why it failed. */
export function task<const F extends Flags>(
  summary: string,
  flags: F,
  work: (values: Values<F>) => unknown,
): void {
  failOnDeadlock(run(summary, flags, work)).catch((error: unknown) => {
    // In a pipe, a reader that has seen enough is no failure.
    if (errorCode(error) === 'EPIPE' && !underEngine) process.exit(0);
    logLine(FAILURE_PREFIX + describeError(error));
    process.exit(exitCodeOf(error));
  });
}

import { basename } from 'node:path';
import { parseArgs, type ParseArgsConfig } from 'node:util';
import { describeError, errorCode, exitCodeOf, UsageError } from '../base/errors';
import { stdout } from '../base/writer';
import { decodeArgument } from './arguments';
import { FAILURE_PREFIX, SPILL_VARIABLE } from './protocol';
import { reportCounters, say, underEngine } from './report';
import { Spill, type SpillOrder } from './shuffle/spill';

export type Flags = NonNullable<ParseArgsConfig['options']>;
export type Values<F extends Flags> = ReturnType<typeof parseArgs<{ options: F }>>['values'];

function usage(summary: string, flags: Flags): string {
  const listed = Object.entries(flags).map(([name, { type }]) =>
    type === 'string' ? `[--${name} VALUE]` : `[--${name}]`,
  );
  return `${summary}\n\nUsage: ${[basename(process.argv[1]), ...listed].join(' ')} < INPUT`;
}

function parse<F extends Flags>(args: string[], options: F): Values<F> {
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    throw new UsageError((error as Error).message.split('\n')[0]);
  }
}

async function run<F extends Flags>(
  summary: string,
  flags: F,
  work: (values: Values<F>) => unknown,
): Promise<void> {
  const args = process.argv
    .slice(2)
    .map((argument) => (underEngine ? decodeArgument(argument) : argument));
  const order = process.env[SPILL_VARIABLE];
  const spill = order ? new Spill(JSON.parse(order) as SpillOrder) : undefined;
  if (spill) stdout.write = (bytes) => spill.write(bytes);
  if (args[0] === '--help') stdout.line(usage(summary, flags));
  else await work(parse(args, flags));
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
  run(summary, flags, work).catch((error: unknown) => {
    // In a pipe, a reader that has seen enough is no failure.
    if (errorCode(error) === 'EPIPE' && !underEngine) process.exit(0);
    say(FAILURE_PREFIX + describeError(error));
    process.exit(exitCodeOf(error));
  });
}

export function required<T>(value: T | undefined, flag: string): T {
  if (value === undefined) throw new UsageError(`--${flag} is required`);
  return value;
}

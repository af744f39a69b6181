import { setMaxListeners } from 'node:events';
import type { InferredOptionTypes, Options } from 'yargs';
import { UsageError } from '../base/errors';

export type Flags = Record<string, Options>;
export type Given<F extends Flags> = InferredOptionTypes<F>;

export interface Command<F extends Flags = Flags> {
  name: string;
  /** Its arguments as help shows them: `A`, `A...` for one or more, `[A...]` for any number. */
  takes: string;
  /** Absent for a command that only printed commands use. */
  summary?: string;
  flags: F;
  examples: string[];
  run(args: string[], flags: Given<F>): void | Promise<void>;
}

export function command<const F extends Flags>(definition: Command<F>): Command {
  return definition;
}

export function checkArguments({ name, takes }: Command, args: string[]): void {
  const words = takes.split(' ').filter((word) => word !== '');
  const least = words.filter((word) => !word.startsWith('[')).length;
  const most = takes.includes('...') ? Infinity : words.length;
  if (args.length < least)
    throw new UsageError(`${name} needs ${words.slice(args.length, least).join(' ')}`);
  if (args.length > most)
    throw new UsageError(
      `${name} takes ${takes || 'no arguments'}, and "${args[most]}" is one too many`,
    );
}

/** Lets a command clean up after Ctrl-C. A second one ends it at once. */
export function interruptible(): AbortSignal {
  const controller = new AbortController();
  for (const [name, code] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
  ] as const) {
    let first = Infinity;
    process.on(name, () => {
      // npm and some shells pass one Ctrl-C on twice.
      if (Date.now() - first > 1000) process.exit(code);
      first = Math.min(first, Date.now());
      process.exitCode = code;
      controller.abort();
    });
  }
  setMaxListeners(0, controller.signal);
  return controller.signal;
}

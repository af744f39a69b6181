import { UsageError } from '../../base/errors';
import { dashed, pick, type Flag, type Flags, type RawValue, type Values } from '../../base/flags';
import { buildMemory } from '../../filters/tasks/build';
import { FORMAT_FLAGS } from '../../inputs/infer/flags';
import type { Chain } from '../../steps/chain';
import { printJob } from '../../steps/dry-run';
import { JOB_FLAGS, jobOptions, type JobOptions, type Typed } from '../../steps/flags';
import { runJob, type Finish, type Job } from '../../steps/job';

export interface Command<F extends Flags = Flags> {
  name: string;
  /** Its arguments as help shows them: `A`, `A...` for one or more, `[A...]` for any number. */
  takes: string;
  /** Absent for a command that only printed commands use. */
  summary?: string;
  flags: F;
  examples: string[];
  /** `given` has the flags as they were typed. */
  run(args: string[], flags: Values<F>, given: Record<string, RawValue>): void | Promise<void>;
}

export function command<F extends Flags>(definition: Command<F>): Command {
  return definition;
}

/** The command with just these of its flags, in their own order. */
export function typedLine(
  command: string,
  args: string[],
  flags: Flags,
  given: Record<string, RawValue>,
): Typed {
  const words = Object.entries(flags).flatMap(([name, { alias = name }]) =>
    [given[name] ?? []].flat().flatMap((value) => {
      if (typeof value === 'string') return [dashed(alias), value];
      return value ? dashed(name) : `--no-${name}`;
    }),
  );
  return { command, args, flags: words };
}

/** Runs a job or, under `--dry-run`, prints it. */
export function startJob(job: Job, options: JobOptions, signal?: AbortSignal): Promise<void> {
  return options.dryRun ? printJob(job, options) : runJob(job, options, buildMemory, signal);
}

/** A command that runs steps. Its own `flags` are its settings, and it takes those of every job too. */
interface JobCommand<F extends Flags> extends Omit<Command<F>, 'run'>, Pick<Job, 'results'> {
  /** The flags that say where its result goes, if not just those of every job. */
  output?: Flags;
  /** Its first argument is a folder that it changes in place. */
  changesFirst?: boolean;
  /** Does the work without a job, if it can, and else returns undefined. */
  shortcut?(args: string[], settings: Values<F>, options: JobOptions): Promise<void> | undefined;
  run(chain: Chain, args: string[], settings: Values<F>): Promise<Finish>;
}

export function jobCommand<F extends Flags>(definition: JobCommand<F>): Command {
  return {
    ...definition,
    flags: { ...definition.flags, ...JOB_FLAGS, ...definition.output },
    run(args, flags, given) {
      const [settings, options] = [pick(definition.flags, flags as Values<F>), jobOptions(flags)];
      const shaping = Object.entries({ ...definition.flags, ...FORMAT_FLAGS }).filter(
        ([name]) => name !== 'strategy',
      );
      options.typed = typedLine(definition.name, args, Object.fromEntries(shaping), given);
      if (definition.changesFirst) options.changes = args[0];
      const job: Job = { ...definition, run: (chain) => definition.run(chain, args, settings) };
      return definition.shortcut?.(args, settings, options) ?? startJob(job, options);
    },
  };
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

/** The flags that help and completion show. */
export function shownFlags({ flags }: Command): [string, Flag][] {
  return Object.entries(flags).filter(([, { describe }]) => describe !== undefined);
}

import { grouped, pick, text, toggle, type Values } from '../base/flags';
import type { EngineOptions } from '../engines/engine';
import { ENGINE_FLAGS, engineOptions, RUNNING } from '../engines/flags';
import { FORMAT_FLAGS, type TableOptions } from '../inputs/infer/flags';
import { OUTPUT_FLAGS, type OutputOptions } from '../outputs/flags';

/** What every job's command takes. */
export const JOB_FLAGS = {
  ...OUTPUT_FLAGS,
  strict: toggle('Fail on the first bad row'),
  ...FORMAT_FLAGS,
  ...ENGINE_FLAGS,
  ...grouped(RUNNING, {
    resume: toggle('Skip the steps that an interrupted run finished'),
    'dry-run': toggle('Print the commands instead of running them'),
    metrics: text("Write each step's time and counters to this file", 'FILE'),
  }),
};

/** A command line without the flags that leave its result as it is. */
export interface Typed {
  command: string;
  args: string[];
  flags: string[];
}

/** How a job runs, and where its result goes; what it computes is in its settings. */
export interface JobOptions extends EngineOptions, OutputOptions {
  resume?: boolean;
  dryRun?: boolean;
  strict?: boolean;
  metrics?: string;
  /** The folder that the job changes in place. It then has no output. */
  changes?: string;
  tables: TableOptions;
  /** The command as a report names it. */
  typed?: Typed;
}

export function jobOptions(flags: Partial<Values<typeof JOB_FLAGS>>): JobOptions {
  const { resume, strict, metrics, 'dry-run': dryRun } = flags;
  const [output, tables] = [pick(OUTPUT_FLAGS, flags), pick(FORMAT_FLAGS, flags)];
  return { ...engineOptions(flags), ...output, resume, dryRun, strict, metrics, tables };
}

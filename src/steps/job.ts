import { BloomstreamError } from '../base/errors';
import { interruptible } from '../base/interrupt';
import { clearStatus, logInfo, warn } from '../base/log';
import { stdout } from '../base/writer';
import { StepError } from '../host/failures';
import { Chain } from './chain';
import type { JobOptions } from './flags';
import type { TaskMemory } from './memory';
import { writeMetrics } from './metrics';
import { Workspace } from './workspace';

export interface Outcome {
  /** For a result that is a table: whether it has a header. */
  header?: boolean;
  /** Printed once the result is in place. */
  summary?: string;
}

/** Puts the result together, in the temporary output or on stdout. A dry run leaves it out. */
export type Finish = (rejected: number) => Promise<Outcome>;

/** What a command does around its script. */
export interface Job {
  name: string;
  /** The datasets that a dry run's commands leave to the user. */
  results: string[];
  /** Gets the inputs ready and runs the script. */
  run(chain: Chain): Promise<Finish>;
}

/** Whether a failure lies with the cluster or the machine, so that another try may get further. */
export function isTransient(error: unknown): boolean {
  return error instanceof StepError && !error.refused;
}

export async function closeChain(
  chain: Chain | undefined,
  keep: boolean,
  succeeded: boolean,
): Promise<void> {
  try {
    await chain?.close(keep);
  } catch (error) {
    // After a failure, its own message is the one that matters.
    if (succeeded) warn(`scratch files were left behind: ${(error as Error).message}`);
  }
}

/** Runs a job from its inputs to its output, and leaves nothing else behind. */
export async function runJob(
  job: Job,
  options: JobOptions,
  taskMemory: TaskMemory,
  signal = interruptible(),
): Promise<void> {
  const workspace = await new Workspace(job.name, options, signal).open();
  let chain: Chain | undefined;
  let [keep, succeeded] = [false, false];
  try {
    chain = await Chain.open(workspace, options, workspace.resumable, options.resume ?? false);
    chain.taskMemory = taskMemory;
    const finish = await job.run(chain);
    clearStatus();
    const { header, summary } = await finish(await chain.rejects.report());
    if (options.metrics) writeMetrics(options.metrics, chain.steps);
    await workspace.publish(header);
    if (summary !== undefined) stdout.line(summary);
    stdout.flush();
    succeeded = true;
  } catch (error) {
    // A run that was asked to resume does not throw away what it was to resume from.
    const resuming = options.resume === true && !(error instanceof StepError && error.refused);
    keep = chain ? chain.hasFinishedSteps && (isTransient(error) || resuming) : resuming;
    if (keep && error instanceof BloomstreamError)
      logInfo('The finished steps are kept: add --resume to go on from there.');
    throw error;
  } finally {
    await closeChain(chain, keep, succeeded);

    await workspace.close(keep);
  }
}

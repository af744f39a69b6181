import { BloomstreamError } from '../base/errors';
import { interruptible } from '../base/interrupt';
import { clearStatus, logInfo } from '../base/log';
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

export async function publishOutcome(
  workspace: Workspace,
  { header, summary }: Outcome,
): Promise<void> {
  await workspace.publish(header);
  if (summary !== undefined) stdout.line(summary);
  stdout.flush();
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
  let outcome: Parameters<Chain['close']>[0] = 'failed';
  try {
    chain = await Chain.open(workspace, options, workspace.resumable, options.resume ?? false);
    chain.taskMemory = taskMemory;
    const finish = await job.run(chain);
    clearStatus();
    const finished = await finish(await chain.rejects.report());
    if (options.metrics) writeMetrics(options.metrics, chain.steps);
    await publishOutcome(workspace, finished);
    outcome = 'succeeded';
  } catch (error) {
    // A step that failed, and did not refuse its input, may pass on another try.
    const isTransient = error instanceof StepError && !error.refused;
    // A run that was asked to resume does not throw away what it was to resume from.
    const resuming = options.resume === true && (isTransient || !(error instanceof StepError));
    if (chain ? chain.hasFinishedSteps && (isTransient || resuming) : resuming)
      outcome = 'resumable';
    if (outcome === 'resumable' && error instanceof BloomstreamError)
      logInfo('The finished steps are kept: add --resume to go on from there.');
    throw error;
  } finally {
    await chain?.close(outcome);
    await workspace.close(outcome === 'resumable');
  }
}

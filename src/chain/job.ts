import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { isRemote } from '../base/paths';
import { clearStatus, tell, warn } from '../base/talk';
import { stdout } from '../base/writer';
import { shellWord } from '../engines/host';
import { StepError } from '../engines/task-log';
import { Chain } from './chain';
import type { JobOptions } from './options';
import { Workspace } from './workspace';

export interface Outcome {
  /** For a result that is a table: whether it has a header. */
  header?: boolean;
  /** Printed once the result is in place. */
  summary?: string;
}

/** What a command does around its script. */
export interface Job {
  /** Gets the inputs ready and runs the script. */
  run(chain: Chain): Promise<void>;
  /** Puts the result together, in the workspace's draft or on stdout. A dry run leaves it out. */
  finish(chain: Chain, rejected: number): Promise<Outcome>;
  /** The datasets that a dry run's commands leave to the user. */
  results: string[];
}

/** Whether a failure lies with the cluster or the machine, so that another try may get further. */
export function isPassing(error: unknown): boolean {
  return error instanceof StepError && !error.refused;
}

async function printResults(chain: Chain, results: string[]): Promise<void> {
  const { host, options, folder } = chain.workspace;
  const { output } = options;
  const local = output !== undefined && isRemote(output) ? join(folder, 'result') : output;
  host.print(
    "# The steps' own output. Rounds that depend on a counter are not among the steps above.",
  );
  if (local !== undefined) host.mkdir(local);
  for (const name of results.filter((each) => chain.datasets.has(each))) {
    const sort = `LC_ALL=C sort ${shellWord(await chain.datasets.file(name))}`;
    host.print(local === undefined ? sort : `${sort} > ${shellWord(join(local, `${name}.tsv`))}`);
  }
  if (output === undefined || local === undefined || local === output) return;
  const hdfs = await chain.workspace.hdfs();
  await hdfs.mkdir(output);
  await hdfs.put(
    results.filter((each) => chain.datasets.has(each)).map((name) => join(local, `${name}.tsv`)),
    output,
    false,
  );
}

export async function closeChain(
  chain: Chain | undefined,
  keep: boolean,
  succeeded: boolean,
): Promise<void> {
  try {
    await chain?.engine.close(keep);
  } catch (error) {
    // After a failure, its own message is the one that matters.
    if (succeeded) warn(`scratch files were left behind: ${(error as Error).message}`);
  }
}

/** Runs a job from its inputs to its output, and leaves nothing else behind. */
export async function runJob(
  command: string,
  options: JobOptions,
  signal: AbortSignal,
  job: Job,
): Promise<void> {
  const workspace = await Workspace.open(command, options, signal);
  const { host } = workspace;
  let chain: Chain | undefined;
  let [keep, succeeded] = [false, false];
  try {
    chain = await Chain.open(workspace, options, workspace.resumable, options.resume ?? false);
    await job.run(chain);
    clearStatus();
    if (host.dryRun) await printResults(chain, job.results);
    else {
      const { header, summary } = await job.finish(chain, await chain.rejects.settle());
      if (options.metrics)
        writeFileSync(options.metrics, JSON.stringify({ steps: chain.steps }, null, 2) + '\n');
      await workspace.publish(header);
      if (summary !== undefined) stdout.line(summary);
      stdout.flush();
    }
    succeeded = true;
  } catch (error) {
    // A run that was asked to resume does not throw away what it was to resume from.
    const resuming = options.resume === true && !(error instanceof StepError && error.refused);
    keep = chain ? chain.hasFinishedSteps && (isPassing(error) || resuming) : resuming;
    if (keep && error instanceof BloomstreamError)
      tell('The finished steps are kept: add --resume to go on from there.');
    throw error;
  } finally {
    await closeChain(chain, keep, succeeded);
    if (host.dryRun && succeeded) host.remove(workspace.folder);
    await workspace.close(keep);
  }
}

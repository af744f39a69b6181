/** A dry run: a job on a platform that changes nothing, and prints the commands that would. */
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { UsageError } from '../base/errors';
import { interruptible } from '../base/interrupt';
import { DryHadoopEngine } from '../engines/hadoop/dry-run';
import { DryLocalEngine } from '../engines/local/dry-run';
import { DrySparkEngine } from '../engines/spark/dry-run';
import { DryClient, DryHdfs } from '../hadoop/dry-run';
import { isUrl } from '../hadoop/protocol';
import { DryHost, printCommand, shellWord } from '../host/host';
import { Chain } from './chain';
import type { JobOptions } from './flags';
import type { Job } from './job';
import type { Finished } from './journal';
import type { Settings } from './plan';
import type { Platform } from './platform';
import type { StepWords } from './step-words';
import { temporaryFolder, Workspace } from './workspace';

const DRY: Platform = {
  Host: DryHost,
  Client: DryClient,
  Hdfs: DryHdfs,
  engines: { local: DryLocalEngine, spark: DrySparkEngine, hadoop: DryHadoopEngine },
};

class DryWorkspace extends Workspace {
  override remoteScratch(): undefined {}

  override spoolFile(label: string): never {
    throw new UsageError(`--dry-run cannot print commands for ${label}; give it a file`);
  }

  /** A dry run is often meant for a cluster that this machine cannot reach. */
  protected override async checkOutput(): Promise<void> {
    const { output } = this.options;
    if (output !== undefined && !isUrl(output)) await super.checkOutput();
  }

  /** The printed commands end by removing their folder, so it must be no real run's. */
  protected override takeFolder(folder: string): Promise<void> {
    this.folder = `${folder}-${randomBytes(3).toString('hex')}`;
    this.scratch = temporaryFolder();
    return Promise.resolve();
  }
}

class DryChain extends Chain {
  protected override readonly scriptVariables = { BLOOMSTREAM_DRY_RUN: '1' };

  protected override async complete(
    words: StepWords,
    settings: Settings,
    mark: string,
  ): Promise<Finished> {
    printCommand(`# ${words.name}`);
    const result = await this.engine.run(await this.plan(words, settings), () => {});
    return { ...result, fingerprint: mark, seconds: 0 };
  }
}

async function printResults({ datasets, workspace }: Chain, names: string[]): Promise<void> {
  const { host, folder, files } = workspace;
  const { output } = workspace.options;
  const local = output && (isUrl(output) ? join(folder, 'result') : output);
  const results = names.filter((name) => datasets.has(name));
  const fileOf = (name: string): string => join(local ?? '', `${name}.tsv`);
  printCommand(
    "# The steps' own output. Rounds that depend on a counter are not among the steps above.",
  );
  if (local !== undefined) host.mkdir(local);
  for (const name of results) {
    const sort = `LC_ALL=C sort ${shellWord(await datasets.file(name))}`;
    printCommand(local === undefined ? sort : `${sort} > ${shellWord(fileOf(name))}`);
  }
  if (output === undefined || local === output) return;
  const hdfs = await files.hadoop.hdfs();
  await hdfs.mkdir(output);
  await hdfs.put(results.map(fileOf), output);
}

export async function printJob(job: Job, options: JobOptions): Promise<void> {
  const workspace = await new DryWorkspace(job.name, options, interruptible(), DRY).open();
  try {
    const chain = await DryChain.open(workspace, options, workspace.resumable, false);
    await job.run(chain);
    await printResults(chain, job.results);
    await chain.close('succeeded');
  } finally {
    await workspace.close(false);
  }
  workspace.host.remove(workspace.folder);
}

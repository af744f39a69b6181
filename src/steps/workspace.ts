import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BloomstreamError, UsageError } from '../base/errors';
import { fingerprint } from '../base/fingerprint';
import { interruptible } from '../base/interrupt';
import { Host } from '../host/host';
import { Files } from '../files';
import { Destination } from '../outputs/destination';
import { checkResultPlace, protectFromResult } from '../outputs/place';
import { writeMarker } from '../files/marker';
import type { JobOptions } from './flags';
import { claim, LOCK } from './lock';
import { checkMetricsFile } from './metrics';

/** What outlives a killed run; all else in the folder is made afresh. */
const RESUMABLE = 'resumable';

/** One command's scratch space on this machine, and the way from there to its output. */
export class Workspace {
  /** In a dry run this is only a name, for the printed commands. */
  readonly folder: string;
  /** A folder that really exists, in a dry run too. */
  readonly scratch: string;
  private readonly adopted = new Map<string, string>();
  private names = 0;

  static async open(command: string, options: JobOptions, signal: AbortSignal): Promise<Workspace> {
    const { output, overwrite = false, dryRun = false, metrics } = options;
    const host = new Host(dryRun, signal);
    const files = new Files(options, host);
    try {
      const destination =
        output === undefined ? undefined : new Destination(files, output, overwrite);
      const beside = output === undefined ? undefined : files.of(output).besides(output);
      if (metrics !== undefined) checkMetricsFile(metrics, output, files);
      await checkResultPlace(options, files);
      // A dry run is often meant for a cluster that this machine cannot reach.
      if (!dryRun || beside) await destination?.prepare();
      // The same command finds the same folder again, which is what lets it resume.
      const mark = fingerprint(command, output, process.cwd(), process.getuid?.());
      return new Workspace(
        command,
        options,
        host,
        files,
        destination,
        beside ?? join(tmpdir(), `bloomstream-${mark}`),
      );
    } catch (error) {
      await files.close();
      throw error;
    }
  }

  private constructor(
    readonly command: string,
    readonly options: JobOptions,
    readonly host: Host,
    readonly files: Files,
    private readonly destination: Destination | undefined,
    folder: string,
  ) {
    const temporary = (): string => mkdtempSync(join(tmpdir(), 'bloomstream-'));
    if (host.dryRun) {
      // The printed commands end by removing their folder, so it must be no real run's.
      this.folder = `${folder}-${randomBytes(3).toString('hex')}`;
      this.scratch = temporary();
      return;
    }
    const holder = claim(folder);
    if (holder && destination) {
      throw new BloomstreamError(
        `another run is writing ${options.output} (${holder}); wait for it, choose another output, or remove ${folder} if it has ended`,
      );
    }
    this.folder = this.scratch = holder ? temporary() : folder;
    for (const name of readdirSync(this.folder)) {
      if (name !== LOCK && name !== RESUMABLE) rmSync(join(this.folder, name), { recursive: true });
    }
  }

  get resumable(): string {
    return join(this.folder, RESUMABLE);
  }

  /** Where the result is put together. */
  get draft(): string {
    const path = join(this.scratch, 'result');
    mkdirSync(path, { recursive: true });
    return path;
  }

  /** Lets a file that lies on the output's cluster become part of the result, under this name. */
  adopt(name: string, url: string): void {
    this.adopted.set(name, url);
  }

  /** A number that no other file of this command has. */
  nextId(): number {
    return this.names++;
  }

  /** A user's file or folder on this machine: itself, or a copy. */
  fetch(path: string): Promise<string> {
    return this.files.of(path).fetch(path, join(this.scratch, `copy-${this.nextId()}`));
  }

  /** Throws if this command would write over something that it reads. */
  protect(input: string): void {
    const { output, metrics } = this.options;
    protectFromResult(input, this.options, this.files);
    if (output !== undefined && this.files.isInside(input, output))
      throw new UsageError(
        `${input} is part of the output ${output}, and would be lost with it; choose another output`,
      );
    if (metrics !== undefined && this.files.isInside(metrics, input))
      throw new UsageError(
        `--metrics ${metrics} would change the input ${input}; choose another file`,
      );
  }

  async publish(header?: boolean): Promise<void> {
    if (!this.destination || this.host.dryRun) return;
    this.host.signal.throwIfAborted();
    writeMarker(this.draft, { command: this.command, header, form: this.options.to }, [
      ...this.adopted.keys(),
    ]);
    await this.destination.publish(this.draft, this.adopted);
  }

  /** With `keep`, what a later run can resume from stays. */
  async close(keep: boolean): Promise<void> {
    await this.files.close();
    const doomed = keep ? readdirSync(this.scratch).filter((name) => name !== RESUMABLE) : [''];
    for (const name of doomed) rmSync(join(this.scratch, name), { recursive: true, force: true });
  }
}

/** For a command that needs scratch space or a cluster's files, and runs no steps. */
export async function withWorkspace<T>(
  command: string,
  options: JobOptions,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const workspace = await Workspace.open(command, options, interruptible());
  try {
    return await work(workspace);
  } finally {
    await workspace.close(false);
  }
}

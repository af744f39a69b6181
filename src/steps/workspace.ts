import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { ensure, UsageError } from '../base/errors';
import { fingerprint } from '../base/fingerprint';
import { interruptible } from '../base/interrupt';
import { logInfo } from '../base/log';
import { coalesced, type Stream } from '../base/read';
import type { EngineOptions } from '../engines/engine';
import { Files } from '../files';
import { openPipe } from '../files/local';
import { writeMarker } from '../files/marker';
import { canBeInput } from '../hadoop/hdfs';
import { isUrl } from '../hadoop/protocol';
import type { Host } from '../host/host';
import { claim, LOCK, removeClaimed } from '../host/lock';
import { STDIN, type InputContext } from '../inputs/open';
import { logFormat, openTable, type Table, type TableRequest } from '../inputs/table';
import { Destination } from '../outputs/destination';
import { checkFree, checkResultPlace } from '../outputs/place';
import type { OutputContext } from '../outputs/result';
import type { JobOptions } from './flags';
import { checkMetricsFile } from './metrics';
import { openHdfs, REAL } from './platform';

/** The subfolder that `--resume` reads. Everything else in the work folder is cleared at the start. */
const RESUMABLE = 'resumable';

export function temporaryFolder(): string {
  return mkdtempSync(join(tmpdir(), 'bloomstream-'));
}

/** One command's scratch space on this machine, and the way from there to its output. */
export class Workspace implements InputContext, OutputContext {
  readonly host: Host = new this.platform.Host(this.signal);
  readonly files: Files = new Files(
    () => openHdfs(this.platform, this.options, this.host),
    this.signal,
  );
  /** The folder of all that steps read and write. */
  folder = '';
  /** The folder of what only this process needs. It is the same one, except in a dry run. */
  protected scratch = '';
  private readonly destination: Destination | undefined;
  private readonly adopted = new Map<string, string>();
  private names = 0;

  constructor(
    readonly command: string,
    readonly options: JobOptions,
    readonly signal: AbortSignal,
    readonly platform = REAL,
  ) {
    const { output, overwrite = false } = options;
    if (output !== undefined) this.destination = new Destination(this.files, output, overwrite);
  }

  /** Refuses, before any work is done, a result that could not be written, and takes a folder. */
  async open(): Promise<this> {
    const { command, options, files } = this;
    const { output, metrics, changes } = options;
    const { target } = this;
    try {
      const beside = target === undefined ? undefined : files.of(target).workFolderFor(target);
      if (metrics !== undefined) checkMetricsFile(metrics, options, files);
      checkResultPlace(options);
      await this.checkOutput();
      // The same command finds the same folder again, which is what lets it resume.
      const job = changes
        ? [files.of(changes).canonical(changes)]
        : [command, output, process.cwd()];
      const mark = fingerprint(...job, process.getuid?.());
      await this.takeFolder(beside ?? join(tmpdir(), `bloomstream-${mark}`));
      return this;
    } catch (error) {
      await files.close();
      throw error;
    }
  }

  /** The folder that the job writes or changes. */
  get target(): string | undefined {
    return this.options.output ?? this.options.changes;
  }

  get resumable(): string {
    return join(this.folder, RESUMABLE);
  }

  get tempOutput(): string {
    const path = join(this.scratch, 'result');
    mkdirSync(path, { recursive: true });
    return path;
  }

  /** Where steps write when the output is on the cluster: in a hidden folder beside it. A `file://` output counts as local. */
  remoteScratch({ engine }: EngineOptions, id: string): string | undefined {
    const { target: output = '' } = this;
    const stays = engine !== 'local' && isUrl(output) && !/^file:/i.test(output);
    const scratch = stays ? this.files.hadoop.hiddenBeside(output, id) : undefined;
    return scratch && canBeInput(scratch) ? scratch : undefined;
  }

  /** Lets a file that lies on the output's cluster become part of the result, under this name. */
  adopt(name: string, url: string): void {
    this.adopted.set(name, url);
  }

  /** A number that no other file of this command has. */
  nextId(): number {
    return this.names++;
  }

  scratchFile(): string {
    return join(this.scratch, `scratch-${this.nextId()}`);
  }

  spoolFile(_label: string): string {
    return this.scratchFile();
  }

  pipe(path: string): Stream {
    return coalesced(addAbortSignal(this.signal, path === STDIN ? process.stdin : openPipe(path)));
  }

  /** A user's file or folder on this machine: itself, or a copy. */
  async fetch(path: string): Promise<string> {
    return this.files.of(path).fetch(path, this.scratchFile());
  }

  /** Opens a table by the command's flags, and says how it is read. */
  async openTable(request: TableRequest, tables = this.options.tables): Promise<Table> {
    const { format, ...table } = await openTable(request, tables, this);
    if (!request.verbatim) logFormat(format);
    return table;
  }

  protect(input: string): void {
    const { output, file, metrics } = this.options;
    const refuse = (inner: string | undefined, outer: string | undefined, why: string): void => {
      if (inner !== undefined && outer !== undefined && this.files.isInside(inner, outer))
        throw new UsageError(`${why}; choose another ${outer === output ? 'output' : 'file'}`);
    };
    refuse(file, input, `writing ${file} would change the input ${input}`);
    refuse(input, output, `${input} is part of the output ${output}, and would be lost with it`);
    refuse(metrics, input, `--metrics ${metrics} would change the input ${input}`);
  }

  async publish(header?: boolean): Promise<void> {
    if (!this.destination) return;
    const { command, adopted, tempOutput } = this;
    this.signal.throwIfAborted();
    writeMarker(tempOutput, { command, header, form: this.options.to }, [...adopted.keys()]);
    await this.destination.publish(tempOutput, adopted);
  }

  /** With `keep`, what a later run can resume from stays. */
  async close(keep: boolean): Promise<void> {
    await this.files.close();
    if (!keep) return removeClaimed(this.scratch);
    for (const name of readdirSync(this.scratch).filter((each) => each !== RESUMABLE))
      rmSync(join(this.scratch, name), { recursive: true, force: true });
  }

  protected async checkOutput(): Promise<void> {
    const { file, overwrite } = this.options;
    if (file !== undefined) await checkFree(file, this.files, overwrite);
    await this.destination?.prepare();
  }

  /** Changes of one folder take turns. */
  private async awaitTurn(folder: string, changes: string): Promise<undefined> {
    ensure(existsSync(dirname(folder)), `${changes}: no such file or folder; check the path`);
    const deadline = Date.now() + 1000 * this.options.timeoutSeconds;
    for (let holder, tries = 0; (holder = claim(folder)); tries++) {
      if (tries === 0) logInfo(`waiting for another run that is writing ${changes} (${holder})`);
      ensure(
        Date.now() < deadline,
        `another run is still writing ${changes} (${holder}); raise --timeout, or remove ${folder} if it has ended`,
      );
      await sleep(100, undefined, { signal: this.signal });
    }
    await this.files.of(changes).recover(changes);
  }

  protected async takeFolder(folder: string): Promise<void> {
    const { changes } = this.options;
    const holder = changes === undefined ? claim(folder) : await this.awaitTurn(folder, changes);
    ensure(
      !holder || !this.destination,
      `another run is writing ${this.options.output} (${holder}); wait for it, choose another output, or remove ${folder} if it has ended`,
    );
    this.folder = this.scratch = holder ? temporaryFolder() : folder;
    for (const name of readdirSync(this.folder)) {
      if (name !== LOCK && name !== RESUMABLE) rmSync(join(this.folder, name), { recursive: true });
    }
  }
}

/** For a command that needs scratch space or a cluster's files, and runs no steps. */
export async function withWorkspace<T>(
  command: string,
  options: JobOptions,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const workspace = await new Workspace(command, options, interruptible()).open();
  try {
    return await work(workspace);
  } finally {
    await workspace.close(false);
  }
}

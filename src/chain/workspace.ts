import { createHash, randomBytes } from 'node:crypto';
import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BloomstreamError, errorCode, UsageError } from '../base/errors';
import { isRemote } from '../base/paths';
import { openHdfs } from '../engines';
import type { Hdfs } from '../engines/hadoop/hdfs';
import { Host } from '../engines/host';
import {
  isInside,
  localDestination,
  remoteDestination,
  workFolderFor,
  type Destination,
} from './destination';
import { writeMarker } from './marker';
import type { JobOptions } from './options';

const LOCK = 'pid';
/** What outlives a killed run; all else in the folder is made afresh. */
const RESUMABLE = 'resumable';

export function fingerprint(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 24);
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** Claims a folder for this process, unless a living one has it. */
function claim(folder: string): boolean {
  const lock = join(folder, LOCK);
  mkdirSync(join(folder, '..'), { recursive: true });
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (lstatSync(folder).uid !== (process.getuid?.() ?? 0)) return false;
  for (let tries = 0; tries < 2; tries++) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      return true;
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
      if (isAlive(Number(readFileSync(lock, 'utf8')))) return false;
      rmSync(lock, { force: true });
    }
  }
  return false;
}

/** One command's scratch space on this machine, and the way from there to its output. */
export class Workspace {
  readonly host: Host;
  /** In a dry run this is only a name, for the printed commands. */
  readonly folder: string;
  /** A folder that really exists, in a dry run too. */
  readonly scratch: string;
  private destination: Destination | undefined;
  private remote: Promise<Hdfs> | undefined;
  private names = 0;

  static async open(command: string, options: JobOptions, signal: AbortSignal): Promise<Workspace> {
    const { output, overwrite = false, dryRun } = options;
    if (output === '') throw new UsageError('--output needs the name of a folder');
    const local =
      output !== undefined && !isRemote(output) ? localDestination(output, overwrite) : undefined;
    await local?.check();
    const workspace = new Workspace(command, options, signal);
    workspace.destination = local;
    if (output === undefined || local || dryRun) return workspace;
    try {
      workspace.destination = remoteDestination(output, overwrite, await workspace.hdfs());
      await workspace.destination.check();
    } catch (error) {
      await workspace.close(false);
      throw error;
    }
    return workspace;
  }

  private constructor(
    readonly command: string,
    readonly options: JobOptions,
    signal: AbortSignal,
  ) {
    const { output, dryRun = false } = options;
    const temporary = (): string => mkdtempSync(join(tmpdir(), 'bloomstream-'));
    this.host = new Host(dryRun, signal);
    // The same command finds the same folder again, which is what lets it resume.
    this.folder =
      output === undefined || isRemote(output)
        ? join(
            tmpdir(),
            `bloomstream-${fingerprint(command, output, process.cwd(), process.getuid?.())}`,
          )
        : workFolderFor(output);
    if (dryRun) {
      // The printed commands end by removing their folder, so it must be no real run's.
      this.folder += `-${randomBytes(3).toString('hex')}`;
      this.scratch = temporary();
      return;
    }
    if (!claim(this.folder)) {
      if (output !== undefined)
        throw new BloomstreamError(
          `another run is writing ${output}; wait for it, or choose another output`,
        );
      this.folder = temporary();
    }
    for (const stale of readdirSync(this.folder).filter(
      (name) => name !== LOCK && name !== RESUMABLE,
    )) {
      rmSync(join(this.folder, stale), { recursive: true });
    }
    this.scratch = this.folder;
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

  /** A number that no other file of this command has. */
  nextId(): number {
    return this.names++;
  }

  hdfs(): Promise<Hdfs> {
    return (this.remote ??= openHdfs(this.options, this.host));
  }

  refuseInsideOutput(input: string): void {
    const { output } = this.options;
    if (output === undefined || !isInside(input, output)) return;
    throw new UsageError(
      `${input} is part of the output ${output}, and would be lost with it; choose another output`,
    );
  }

  async publish(header?: boolean): Promise<void> {
    if (!this.destination || this.host.dryRun) return;
    this.host.signal.throwIfAborted();
    writeMarker(this.draft, this.command, header);
    await this.destination.publish(this.draft);
  }

  /** With `keep`, what a later run can resume from stays. */
  async close(keep: boolean): Promise<void> {
    await this.remote?.then((hdfs) => hdfs.client.close()).catch(() => {});
    const doomed = keep ? readdirSync(this.scratch).filter((name) => name !== RESUMABLE) : [''];
    for (const name of doomed) rmSync(join(this.scratch, name), { recursive: true, force: true });
  }
}

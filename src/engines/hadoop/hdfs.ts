import { closeSync, openSync } from 'node:fs';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { BloomstreamError, UsageError } from '../../base/errors';
import { shellCommand, shellWord, type Host } from '../host';
import type { Exit, RunOptions } from '../process';
import type { HadoopClient } from './client';
import { knownCause, lastComplaint } from './diagnosis';

/** By default, a client that gets no answer tries for a quarter of an hour. */
export const IMPATIENT = [
  'ipc.client.connect.max.retries=2',
  'ipc.client.connect.max.retries.on.timeouts=1',
  'ipc.client.connect.timeout=10000',
  'dfs.client.failover.max.attempts=4',
  'yarn.resourcemanager.connect.max-wait.ms=4000',
  'yarn.resourcemanager.connect.retry-interval.ms=2000',
];
const METADATA_SECONDS = 45;

export function defines(settings: string[]): string[] {
  return settings.flatMap((setting) => ['-D', setting]);
}

const PATTERN_CHARACTERS = /[\\*?[\]{}]/g;

/** A path that Hadoop takes as it is, and not as a pattern. */
export function literal(path: string): string {
  return path.replace(PATTERN_CHARACTERS, '\\$&');
}

/** `hadoop fs` finds a name with such characters if they are escaped, and has no way to make one. */
export function checkCreatable(path: string): string {
  if (literal(path) === path) return path;
  throw new UsageError(`Hadoop cannot create ${path}: leave \\ * ? [ ] { } out of the name`);
}

export function fileUrl(path: string): string {
  return pathToFileURL(path).href.replaceAll(',', '%2C');
}

export interface RemoteEntry {
  path: string;
  bytes: number;
  isFolder: boolean;
  /** To the minute. */
  modified: string;
}

/** The cluster's file system, through `hadoop fs`. */
export class Hdfs {
  constructor(
    readonly client: HadoopClient,
    private readonly host: Host,
    private readonly options: { settings: string[]; timeoutSeconds: number },
  ) {}

  /** The file, the folder's entries, or a pattern's matches; undefined if there is no such path. */
  async list(path: string, recursive = false): Promise<RemoteEntry[] | undefined> {
    const entries: RemoteEntry[] = [];
    const onLine = (line: string): boolean => {
      const found = /^([d-])\S{9,10} +\S+ +\S+ +.+? +(\d+) (\d{4}-\d\d-\d\d \d\d:\d\d) (.*)$/.exec(
        line,
      );
      if (found)
        entries.push({
          path: found[4],
          bytes: Number(found[2]),
          isFolder: found[1] === 'd',
          modified: found[3],
        });
      return found !== null;
    };
    const args = ['-ls', ...(recursive ? ['-R'] : []), path.includes('*') ? path : literal(path)];
    const exit = await this.attempt(args, { onLine });
    if (exit.log.some((line) => line.endsWith('No such file or directory'))) return undefined;
    this.check(exit);
    return entries;
  }

  /** A file's bytes. Leaving the stream early ends the transfer. */
  open(path: string): Readable {
    return Readable.from(this.read(path));
  }

  /** Writes the files that a pattern matches, one after another, to a local file. */
  async download(pattern: string, target: string): Promise<void> {
    if (this.host.dryRun)
      return this.host.print(`${this.typed(['-cat', pattern])} > ${shellWord(target)}`);
    const stdout = openSync(target, 'w');
    try {
      this.check(
        await this.attempt(['-cat', pattern], {
          stdout,
          timeoutSeconds: this.options.timeoutSeconds,
        }),
      );
    } finally {
      closeSync(stdout);
    }
  }

  /** Copies local files into a folder that exists. */
  async put(paths: string[], folder: string, overwrite: boolean): Promise<void> {
    const staged = await this.client.stage(new Map(paths.map((path) => [basename(path), path])));
    const files = paths.map((path) => fileUrl(`${staged}/${basename(path)}`));
    await this.change(
      ['-put', ...(overwrite ? ['-f'] : []), ...files, literal(folder)],
      this.options.timeoutSeconds,
    );
  }

  mkdir(path: string): Promise<void> {
    return this.change(['-mkdir', '-p', checkCreatable(path)]);
  }

  move(from: string, to: string): Promise<void> {
    return this.change(['-mv', literal(from), literal(to)]);
  }

  /** Works even after an interrupt, since it is how a run cleans up. */
  async remove(paths: string[]): Promise<void> {
    const args = ['-rm', '-r', '-f', '-skipTrash', ...paths.map(literal)];
    if (this.host.dryRun) return this.host.print(this.typed(args));
    this.check(await this.attempt(args, { signal: undefined }));
  }

  private async *read(path: string): AsyncGenerator<Buffer> {
    const child = this.client.start('hadoop', this.argsFor(['-cat', literal(path)]), {
      signal: this.host.signal,
      timeoutSeconds: this.options.timeoutSeconds,
      stdout: 'pipe',
    });
    child.exit.catch(() => {});
    try {
      yield* child.process.stdout as AsyncIterable<Buffer>;
      const exit = await child.exit;
      this.host.signal.throwIfAborted();
      this.check(exit);
    } finally {
      child.kill();
    }
  }

  private async change(args: string[], timeoutSeconds = METADATA_SECONDS): Promise<void> {
    if (this.host.dryRun) return this.host.print(this.typed(args));
    this.check(await this.attempt(args, { timeoutSeconds }));
  }

  private typed(args: string[]): string {
    return shellCommand(
      this.client.command('hadoop', ['fs', ...defines(this.options.settings), ...args]),
    );
  }

  private argsFor(args: string[]): string[] {
    return ['fs', ...defines([...IMPATIENT, ...this.options.settings]), ...args];
  }

  private async attempt(args: string[], options: Partial<RunOptions>): Promise<Exit> {
    const all = { signal: this.host.signal, timeoutSeconds: METADATA_SECONDS, ...options };
    const exit = await this.client.start('hadoop', this.argsFor(args), all).exit;
    all.signal?.throwIfAborted();
    return exit;
  }

  private check({ code, timedOut, log }: Exit): void {
    if (timedOut)
      throw new BloomstreamError(
        'the NameNode does not answer in time; check it with `hdfs dfsadmin -report`',
      );
    if (code !== 0)
      throw new BloomstreamError(knownCause(log) ?? `HDFS failed: ${lastComplaint(log)}`);
  }
}

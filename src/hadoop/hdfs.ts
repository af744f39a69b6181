import { createReadStream, readdirSync, statSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { BloomstreamError, UsageError } from '../base/errors';
import { MIB } from '../base/limits';
import { childOf, type Entry } from '../base/paths';
import { compareText } from '../base/text';
import { StepError } from '../host/failures';
import { shellCommand } from '../host/host';
import { inParallel, timerMs } from '../host/process';
import type { HadoopClient } from './client';
import { fileFailure, resourceManagerDown } from './diagnosis';
import { SERVER_VARIABLE, type Word } from './protocol';
import { FileServer, type Answer } from './server';

/** By default, a client that gets no answer tries for a quarter of an hour. These hold only for a first contact. */
export const IMPATIENT = [
  'ipc.client.connect.max.retries=2',
  'ipc.client.connect.max.retries.on.timeouts=1',
  'ipc.client.connect.timeout=10000',
  'dfs.client.failover.max.attempts=4',
  'yarn.resourcemanager.connect.max-wait.ms=4000',
  'yarn.resourcemanager.connect.retry-interval.ms=2000',
  'fs.s3a.attempts.maximum=3',
  'fs.s3a.retry.limit=3',
];
/** The time limit of a first request, unless it is a listing, which may be long. Later ones get --timeout. */
const FIRST_SECONDS = 120;
const RANGE_BYTES = 2 * MIB;
const FILES_AT_ONCE = 8;

export function defines(settings: string[]): string[] {
  return settings.flatMap((setting) => ['-D', setting]);
}

const PATTERN_CHARACTERS = /[\\*?[\]{}]/g;

/** A path that Hadoop takes as it is, and not as a pattern. */
export function literal(path: string): string {
  return path.replace(PATTERN_CHARACTERS, '\\$&');
}

/** Hadoop cannot take a path with a colon as a job's input: it reads what stands before the colon as a scheme. */
export function canBeInput(url: string): boolean {
  return !splitUrl(url)[1].includes(':');
}

/** Hadoop's own commands and jobs would take a name with such characters for a pattern. */
export function checkCreatable(path: string): string {
  if (literal(path) === path) return path;
  throw new UsageError(`Hadoop cannot create ${path}: leave \\ * ? [ ] { } out of the name`);
}

export function fileUrl(path: string): string {
  return pathToFileURL(path).href.replaceAll(',', '%2C');
}

/** A URL's `scheme://authority`, which a bare path lacks, and its path. */
export function splitUrl(url: string): [origin: string, path: string] {
  const origin = /^[^:/]*:\/\/[^/]*/.exec(url)?.[0] ?? '';
  return [origin, url.slice(origin.length)];
}

export interface HdfsOptions {
  settings: string[];
  /** Files of settings that come before those. */
  defaults?: string[];
  timeoutSeconds: number;
}

/** Hadoop's file systems, through one file server. */
export class Hdfs {
  private server: FileServer | undefined;
  /** The origins of the file systems that have answered. */
  private readonly answered: Set<string> = this.owner?.answered ?? new Set();

  constructor(
    readonly client: HadoopClient,
    private readonly options: HdfsOptions,
    /** Without it, requests go on after an interrupt. */
    private readonly signal?: AbortSignal,
    private readonly owner?: Hdfs,
  ) {}

  /** The same files, for work that an interrupt must not stop: cleaning up, and committing. */
  get uninterruptible(): Hdfs {
    return new Hdfs(this.client, this.options, undefined, this.owner ?? this);
  }

  /** The cluster's file systems that have been used, for which tasks may need tokens. */
  get fileSystems(): string[] {
    return [...this.answered]
      .filter((origin) => /^(?!file:)./i.test(origin))
      .map((origin) => `${origin}/`);
  }

  /** A setting as the site and the user have it; empty if neither does. */
  async setting(name: string): Promise<string> {
    return (await this.ask('setting', name)).toString();
  }

  /** Throws if jobs go to a ResourceManager that cannot be reached. */
  async checkYarn(): Promise<void> {
    const silent = (await this.ask('yarn', 'YARN')).toString();
    if (silent !== '') throw new StepError(resourceManagerDown(silent));
  }

  /** The whole URL of a path that may lack a scheme, a host or its leading folders. */
  async qualify(path: string): Promise<string> {
    return (await this.ask('qualify', path)).toString();
  }

  /** The file, the folder's entries, or a pattern's matches; undefined if there is no such path. */
  async list(path: string, recursive = false): Promise<Entry[] | undefined> {
    const isPattern = path.includes('*');
    const listing = (await this.ask(isPattern ? 'match' : 'list', path, recursive)).toString();
    const entries = [...listing.matchAll(/([df]) (\d+) (-?\d+) ([^\0]*)\0/g)].map(
      ([, kind, bytes, modified, full]): Entry => ({
        path: full,
        name: basename(full),
        bytes: Number(bytes),
        kind: kind === 'd' ? 'folder' : 'file',
        stamp: [bytes, modified],
      }),
    );
    if (entries.length === 0) return undefined;
    if (isPattern) {
      const parents = new Set(entries.map((entry) => posix.dirname(entry.path)));
      return entries
        .filter((entry) => !parents.has(entry.path))
        .map((entry) => ({ ...entry, path: splitUrl(path)[0] + entry.path }));
    }
    const [itself, ...inner] = entries;
    if (itself.kind === 'file') return [{ ...itself, path, name: '' }];
    for (const entry of inner) {
      entry.name = posix.relative(itself.path, entry.path);
      entry.path = childOf(path, entry.name);
    }
    return inner.sort((a, b) => compareText(a.name, b.name));
  }

  async exists(path: string): Promise<boolean> {
    return (await this.list(path)) !== undefined;
  }

  /** As an `AsyncReadAt` of that file. */
  async read(path: string, target: Uint8Array, position: number): Promise<number> {
    for (let filled = 0; ;) {
      const wanted = Math.min(target.length - filled, RANGE_BYTES);
      const bytes = await this.ask('read', path, position + filled, wanted);
      filled += bytes.copy(target, filled);
      if (bytes.length < wanted || filled === target.length) return filled;
    }
  }

  /** Makes or replaces a file, and the folders above it. */
  async write(path: string, content: AsyncIterable<Buffer> | string): Promise<void> {
    await this.ask('create', path);
    for await (const bytes of Readable.from(content) as AsyncIterable<Word>)
      await this.ask('write', path, bytes);
    await this.ask('close', path);
  }

  /** Copies local files and folders into a folder, over any files of the same names. */
  async put(paths: string[], folder: string): Promise<void> {
    const copies = paths.flatMap((path) => {
      const isFolder = statSync(path).isDirectory();
      const inner = isFolder ? readdirSync(path, { recursive: true, encoding: 'utf8' }) : [];
      const copy = childOf(folder, basename(path));
      return [[path, copy], ...inner.map((name) => [join(path, name), childOf(copy, name)])];
    });
    const signal = this.signal ?? new AbortController().signal;
    await inParallel(copies, FILES_AT_ONCE, signal, async ([from, to]) => {
      if (statSync(from).isDirectory()) await this.ask('mkdir', to);
      else await this.write(to, createReadStream(from, { highWaterMark: MIB }));
    });
  }

  /** Only its owner can enter a private folder, where the file system has owners. */
  async mkdir(path: string, isPrivate = false): Promise<void> {
    await this.ask(isPrivate ? 'mkdir-private' : 'mkdir', checkCreatable(path));
  }

  /** `to` must not exist, and its folder must. */
  async move(from: string, to: string): Promise<void> {
    await this.ask('rename', from, to);
  }

  /** Moves a file over any that is there. Readers of `to` find the old file or the new. */
  async moveOver(from: string, to: string): Promise<void> {
    await this.ask('rename-over', from, to);
  }

  /** Gives `path` the group, the mode, the ACL and the policies of `old`. */
  async inherit(path: string, old: string): Promise<void> {
    await this.ask('inherit', path, old);
  }

  /** Moves the blocks of files to the end of another in their folder. Returns whether it could. */
  async concat(path: string, rest: string[]): Promise<boolean> {
    return (await this.ask('concat', path, ...rest)).toString() === 'true';
  }

  /** Works even after an interrupt, since it is how a run cleans up. */
  async remove(path: string): Promise<void> {
    await this.uninterruptible.ask('remove', path);
  }

  /** `hadoop fs` with these arguments, as a line of shell. */
  shellLine(...args: string[]): string {
    return shellCommand(this.client.command(['fs', ...defines(this.options.settings), ...args]));
  }

  async close(): Promise<void> {
    await Promise.all([this.server?.close(), this.client.close()]);
  }

  private running(): FileServer {
    if (this.server && !this.server.ended) return this.server;
    const { defaults = [], settings } = this.options;
    const atFirst = this.answered.size > 0 ? [] : IMPATIENT.map((setting) => `?${setting}`);
    process.env[SERVER_VARIABLE] = JSON.stringify(
      this.client.fileServer([...defaults, ...settings]),
    );
    return (this.server = new FileServer(
      this.client.fileServer([...defaults, ...atFirst, ...settings]),
    ));
  }

  private async ask(verb: string, path: string, ...words: Word[]): Promise<Buffer> {
    const { signal } = this;
    signal?.throwIfAborted();
    const { timeoutSeconds } = this.options;
    const [origin] = splitUrl(path);
    const mayBeLong = this.answered.has(origin) || verb === 'list' || verb === 'match';
    const seconds = Math.max(mayBeLong ? timeoutSeconds : 0, FIRST_SECONDS);
    let server: FileServer;
    try {
      server = (this.owner ?? this).running();
    } catch (error) {
      if (!(error instanceof BloomstreamError) || origin === '') throw error;
      throw new BloomstreamError(`${path} is reached through Hadoop, and ${error.message}`);
    }
    let stop = (): void => {};
    const timer = setTimeout(() => stop(), timerMs(seconds));
    const answer = await new Promise<Answer | void>((resolve) => {
      stop = () => resolve();
      signal?.addEventListener('abort', stop);
      void server.ask([verb, path, ...words]).then(resolve);
    });
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    signal?.throwIfAborted();
    if (Buffer.isBuffer(answer)) {
      if (!['qualify', 'setting', 'yarn'].includes(verb)) this.answered.add(origin);
      return answer;
    }
    throw new StepError(
      answer
        ? fileFailure(path, answer)
        : `the file system of ${path} does not answer in time; check it with \`hadoop fs -ls\``,
    );
  }
}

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
import { fileFailure } from './diagnosis';
import { SERVER_VARIABLE, type Word } from './protocol';
import { FileServer, type Answer } from './server';

/** By default, a client that gets no answer tries for a quarter of an hour. */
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
/** The time limit of a request. Those in GROWING take longer with more data, and get --timeout instead. */
const PROMPT_SECONDS = 120;
const GROWING = ['list', 'match', 'close', 'rename', 'concat', 'remove'];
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

/** Hadoop's file systems, through one file server. */
export class Hdfs {
  private server: FileServer | undefined;

  constructor(
    readonly client: HadoopClient,
    private readonly options: { settings: string[]; timeoutSeconds: number },
    /** Without it, requests go on after an interrupt. */
    private readonly signal?: AbortSignal,
    private readonly owner?: Hdfs,
  ) {}

  /** The same files, for work that an interrupt must not stop: cleaning up, and committing. */
  get uninterruptible(): Hdfs {
    return new Hdfs(this.client, this.options, undefined, this.owner ?? this);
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
    const words = this.client.fileServer([...IMPATIENT, ...this.options.settings]);
    process.env[SERVER_VARIABLE] = JSON.stringify(words);
    return (this.server = new FileServer(words));
  }

  private async ask(verb: string, path: string, ...words: Word[]): Promise<Buffer> {
    const { signal } = this;
    signal?.throwIfAborted();
    const { timeoutSeconds } = this.options;
    const seconds = Math.max(GROWING.includes(verb) ? timeoutSeconds : 0, PROMPT_SECONDS);
    let server: FileServer;
    try {
      server = (this.owner ?? this).running();
    } catch (error) {
      if (!(error instanceof BloomstreamError) || splitUrl(path)[0] === '') throw error;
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
    if (Buffer.isBuffer(answer)) return answer;
    throw new StepError(
      answer
        ? fileFailure(path, answer)
        : `the file system of ${path} does not answer in time; check it with \`hadoop fs -ls\``,
    );
  }
}

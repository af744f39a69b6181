import { spawn, type ChildProcess, type StdioOptions } from 'node:child_process';
import { setMaxListeners } from 'node:events';
import { accessSync, constants, existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { BloomstreamError, errorCode } from '../base/errors';

const KEPT_LINES = 400;

export interface Command {
  program: string;
  args: string[];
  /** Added to this process's own environment. */
  env?: Record<string, string>;
  cwd?: string;
}

export interface RunOptions {
  signal?: AbortSignal;
  timeoutSeconds: number;
  /** A descriptor or another child's stdout to read from, or a pipe for the caller. */
  stdin?: number | Readable | 'pipe';
  /** A descriptor to write to, or a pipe for the caller. Otherwise it joins the log. */
  stdout?: number | 'pipe';
  /** Opens a two-way pipe as descriptor 3. */
  channel?: boolean;
  /** Sees each line of the log, and returns true to keep it out of `Exit.log`. */
  onLine?: (line: string) => boolean | void;
}

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  timedOut: boolean;
  /** The first and the last lines that it wrote. */
  log: string[];
}

/** A timer would take a delay past 2^31 ms for none. */
export function timerMs(seconds: number): number {
  return Math.min(seconds * 1000, 2 ** 31 - 1);
}

export function findProgram(name: string): string | undefined {
  const candidates = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name));
  return candidates.find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/**
 * A child in a process group of its own. Ctrl-C reaches only bloomstream, which then ends its
 * children, and theirs, in an order that leaves nothing behind.
 */
export class Child {
  readonly process: ChildProcess;
  /** Resolves however the child ends; rejects only if it could not start. */
  readonly exit: Promise<Exit>;
  private ended = false;

  constructor({ program, args, env, cwd }: Command, options: RunOptions) {
    const stdio: StdioOptions = [options.stdin ?? 'ignore', options.stdout ?? 'pipe', 'pipe'];
    if (options.channel) stdio.push('pipe');
    const settings = { cwd, env: { ...process.env, ...env }, stdio, detached: true };
    const child = (this.process = spawn(program, args, settings));

    const log: string[] = [];
    for (const stream of [child.stderr, options.stdout === undefined ? child.stdout : null]) {
      let rest = '';
      const take = (line: string): void => {
        if (options.onLine?.(line) !== true && log.push(line) > KEPT_LINES)
          log.splice(KEPT_LINES / 2, 1);
      };
      stream?.setEncoding('utf8').on('data', (text: string) => {
        const lines = (rest + text).split('\n');
        rest = lines.pop()?.slice(-65536) ?? '';
        lines.forEach(take);
      });
      stream?.on('end', () => rest !== '' && take(rest));
    }

    const exit = new Promise<Exit>((resolve, reject) => {
      child.on('close', (code, signal) => resolve({ code, signal, timedOut: false, log }));
      const missing = new BloomstreamError(`${program} is not installed, or not on PATH`);
      child.on('error', (error) => reject(errorCode(error) === 'ENOENT' ? missing : error));
    }).finally(() => (this.ended = true));
    this.exit = this.within(exit, options);
  }

  /** Waits for `done`, and kills the child if the time runs out or the signal fires first. */
  async within(done: Promise<Exit>, { signal, timeoutSeconds }: RunOptions): Promise<Exit> {
    let timedOut = false;
    const kill = (): void => this.kill();
    const timer = setTimeout(() => ((timedOut = true), kill()), timerMs(timeoutSeconds)).unref();
    signal?.addEventListener('abort', kill);
    if (signal?.aborted) kill();
    try {
      return { ...(await done), timedOut };
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', kill);
    }
  }

  /** Whether this process is to stay alive for the child's sake, as it does at first. */
  setAwaited(isAwaited: boolean): void {
    const pipes = this.process.stdio.filter((pipe) => pipe && !pipe.destroyed) as Socket[];
    for (const handle of [this.process, ...pipes])
      if (isAwaited) handle.ref();
      else handle.unref();
  }

  kill(signal: NodeJS.Signals = 'SIGKILL'): void {
    if (this.ended || this.process.pid === undefined) return;
    try {
      process.kill(-this.process.pid, signal);
    } catch {
      // The group is gone already.
    }
  }
}

export async function run(command: Command, options: RunOptions): Promise<Exit> {
  const exit = await new Child(command, options).exit;
  options.signal?.throwIfAborted();
  return exit;
}

/** Runs `work` on each item, `limit` at a time. The first failure stops the others, and is thrown. */
export async function inParallel<T, R>(
  items: readonly T[],
  limit: number,
  signal: AbortSignal,
  work: (item: T, index: number, signal: AbortSignal) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const failure = new AbortController();
  const either = AbortSignal.any([signal, failure.signal]);
  setMaxListeners(0, either);
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < items.length && !either.aborted) {
      const index = next++;
      try {
        results[index] = await work(items[index], index, either);
      } catch (error) {
        failure.abort(error);
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, worker));
  either.throwIfAborted();
  return results;
}

/** A program that is on PATH, or else in the `bin` of a home folder. */
export function findInstalled(name: string, home: string | undefined): string | undefined {
  if (findProgram(name)) return name;
  const atHome = home && resolve(home, 'bin', name);
  return atHome && existsSync(atHome) ? atHome : undefined;
}

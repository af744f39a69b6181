// Child processes that end on time, and with the benchmark if it is interrupted.
import { spawn, type StdioOptions } from 'node:child_process';
import { basename } from 'node:path';

const GRACE_SECONDS = 30;

const controller = new AbortController();
export const interruption = controller.signal;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => controller.abort());

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

export class ExitError extends Error {
  constructor(
    readonly status: number | string,
    readonly stderr: string,
  ) {
    super([`exit status ${status}`, ...stderr.trim().split('\n').slice(-20)].join('\n').trim());
  }
}

interface ExecuteOptions {
  limitSeconds?: number;
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  stdio?: StdioOptions;
}

function signalGroup(pid: number | undefined, signal: NodeJS.Signals): void {
  try {
    if (pid !== undefined) process.kill(-pid, signal);
  } catch {
    // The group has already ended.
  }
}

/** Runs a command in a process group of its own, and returns what it printed to piped stdout. */
export async function execute(command: string[], options: ExecuteOptions = {}): Promise<string> {
  const { limitSeconds = 900, cwd, env, stdio = ['ignore', 'pipe', 'pipe'] } = options;
  const [program = '', ...args] = command;
  interruption.throwIfAborted();
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio,
    detached: true,
  });
  let stdout = '';
  let stderr = '';
  child.stdout?.setEncoding('utf8').on('data', (text: string) => (stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    stderr = (stderr + text).slice(-20_000);
  });

  let stopped = false;
  const timers = [setTimeout(stop, limitSeconds * 1000)];
  function stop(): void {
    stopped = true;
    signalGroup(child.pid, 'SIGTERM');
    timers.push(setTimeout(kill, GRACE_SECONDS * 1000));
  }
  function kill(): void {
    signalGroup(child.pid, 'SIGKILL');
    child.stdout?.destroy();
    child.stderr?.destroy();
  }
  interruption.addEventListener('abort', stop);

  try {
    const status = await new Promise<number | string>((resolve, reject) => {
      child.on('error', (error) => {
        reject(new Error(`cannot start ${basename(program)}: ${error.message}`));
      });
      child.on('close', (code, signal) => resolve(code ?? String(signal)));
    });
    interruption.throwIfAborted();
    if (stopped) throw new Error(`stopped at its limit of ${limitSeconds} s`);
    if (status !== 0) throw new ExitError(status, stderr);
    return stdout;
  } finally {
    timers.forEach(clearTimeout);
    interruption.removeEventListener('abort', stop);
    signalGroup(child.pid, 'SIGKILL');
  }
}

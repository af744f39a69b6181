/**
 * One run at a time has a work folder. The lock packages take a lock for stale once its holder has
 * not touched it for some seconds. A client may be busy for longer, and a killed one's run must be
 * resumable at once, so this lock names its holder instead.
 */
import { spawnSync } from 'node:child_process';
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { errorCode } from '../base/errors';
import { readJson } from '../base/replace';

export const LOCK = 'lock';

interface Holder {
  host: string;
  pid: number;
  /** Tells it from a later process with the same id. */
  started?: string;
}

/** When a process started; undefined if there is none. */
function startOf(pid: number): string | undefined {
  if (!existsSync('/proc/self/stat')) {
    const ps = spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { timeout: 10_000 });
    return ps.stdout?.toString().trim() || undefined;
  }
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return state === 'Z' ? undefined : fields[18];
  } catch {
    return undefined;
  }
}

/** A process of another machine cannot be asked, and counts as alive. */
function isAlive({ host, pid, started }: Holder): boolean {
  return host !== hostname() || (started !== undefined && startOf(pid) === started);
}

/** Returns who has the folder, or undefined once this process has it; null if it should try again. */
function tryClaim(folder: string): string | undefined | null {
  const lock = join(folder, LOCK);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (lstatSync(folder).uid !== (process.getuid?.() ?? 0)) return 'another user';
  const self: Holder = { host: hostname(), pid: process.pid, started: startOf(process.pid) };
  try {
    writeFileSync(lock, JSON.stringify(self), { flag: 'wx' });
    return undefined;
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
  const holder = readJson<Holder>(lock);
  // A lock that says nothing yet is still being written.
  if (holder ? isAlive(holder) : Date.now() - statSync(lock).mtimeMs < 5000)
    return holder ? `process ${holder.pid} on ${holder.host}` : 'another process';
  rmSync(lock, { force: true });
  return null;
}

/** Claims a folder for this process. Returns who has it instead, if someone does. */
export function claim(folder: string): string | undefined {
  mkdirSync(dirname(folder), { recursive: true });
  for (let tries = 0; tries < 5; tries++) {
    try {
      const holder = tryClaim(folder);
      if (holder !== null) return holder;
    } catch (error) {
      // Its holder has just removed it.
      if (errorCode(error) !== 'ENOENT') throw error;
    }
  }
  return 'another process';
}

/** Removes a claimed folder. It first leaves its place in one step, so that the next run cannot claim it half gone. */
export function removeClaimed(folder: string): void {
  if (!existsSync(folder)) return;
  const aside = `${folder}-${process.pid}-done`;
  renameSync(folder, aside);
  rmSync(aside, { recursive: true, force: true });
}

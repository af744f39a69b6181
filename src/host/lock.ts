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

/** Claims a folder for this process. Returns who has it instead, if someone does. */
export function claim(folder: string): string | undefined {
  const lock = join(folder, LOCK);
  mkdirSync(dirname(folder), { recursive: true });
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (lstatSync(folder).uid !== (process.getuid?.() ?? 0)) return 'another user';
  const self: Holder = { host: hostname(), pid: process.pid, started: startOf(process.pid) };
  for (let tries = 0; tries < 2; tries++) {
    try {
      writeFileSync(lock, JSON.stringify(self), { flag: 'wx' });
      return undefined;
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    }
    const holder = readJson<Holder>(lock);
    const age = Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    // A lock that says nothing yet is still being written.
    if (holder ? isAlive(holder) : age < 5000)
      return holder ? `process ${holder.pid} on ${holder.host}` : 'another process';
    rmSync(lock, { force: true });
  }
  return 'another process';
}

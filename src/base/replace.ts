/** Replacing a file or a folder whole. After a crash at any moment, it is the old one or the new. */
import {
  chmodSync,
  fsyncSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorCode } from './errors';
import { parseObject } from './json';
import { openDescriptor } from './read';

function sync(path: string): void {
  using file = openDescriptor(path);
  try {
    fsyncSync(file.fd);
  } catch (error) {
    // Some file systems cannot sync a folder.
    if (!['EINVAL', 'ENOTSUP'].includes(errorCode(error) ?? '')) throw error;
  }
}

function syncTree(path: string): void {
  if (statSync(path).isDirectory())
    for (const name of readdirSync(path)) syncTree(join(path, name));
  sync(path);
}

/**
 * Writes `temporary` through to the disk, and renames it to `path`, whose permissions it takes.
 * A rename cannot replace a folder with files, so such a one is first moved to `aside`.
 */
export function moveIntoPlace(temporary: string, path: string, aside?: string): void {
  const earlier = statSync(path, { throwIfNoEntry: false });
  syncTree(temporary);
  if (earlier) chmodSync(temporary, earlier.mode & 0o7777);
  if (earlier?.isDirectory() && aside !== undefined) renameSync(path, aside);
  renameSync(temporary, path);
  sync(dirname(path));
}

/** Lets `write` make a file or a folder at a temporary path, and moves that into place. */
export function replaceWhole(
  path: string,
  write: (temporary: string) => void,
  temporary = `${path.replace(/\/+$/, '')}.${process.pid}.tmp`,
): void {
  try {
    write(temporary);
    moveIntoPlace(temporary, path);
  } finally {
    rmSync(temporary, { recursive: true, force: true });
  }
}

export function writeJson(path: string, value: object): void {
  replaceWhole(path, (temporary) => writeFileSync(temporary, JSON.stringify(value)));
}

/** Undefined if the file is missing, or holds no JSON object. */
export function readJson<T extends object>(path: string): T | undefined {
  try {
    return parseObject<T>(readFileSync(path, 'utf8'));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Runs `write`, and meanwhile flushes the file that it writes, so that little is left for the final sync. */
export async function whileSyncing<T>(path: string, write: () => Promise<T>): Promise<T> {
  const file = await open(path, 'r');
  let syncing = Promise.resolve();
  const syncMore = (): void => void (syncing = syncing.then(() => file.datasync())).catch(() => {});
  const timer = setInterval(syncMore, 100);
  try {
    return await write();
  } finally {
    clearInterval(timer);
    await syncing.finally(() => file.close());
  }
}

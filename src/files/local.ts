import {
  chmodSync,
  constants,
  createReadStream,
  copyFileSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { mkdtemp, rmdir } from 'node:fs/promises';
import { Socket } from 'node:net';
import { basename, dirname, join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { fingerprint } from '../base/fingerprint';
import { MIB } from '../base/limits';
import type { Entry } from '../base/paths';
import type { ReadAt } from '../base/read';
import { moveIntoPlace } from '../base/replace';
import type { FileSystem, Renames } from './file-system';
import { fileReader } from './open';

function entryOf(path: string, name: string): Entry {
  // A link that leads nowhere is still an entry. Reading it says what is wrong.
  const stats = statSync(path, { throwIfNoEntry: false }) ?? lstatSync(path);
  const { size, mtimeMs, ctimeMs, ino } = stats;
  const kind = stats.isDirectory() ? 'folder' : stats.isFile() ? 'file' : 'stream';
  return { path, name, bytes: size, kind, stamp: [size, mtimeMs, ctimeMs, ino] };
}

const RENAMES: Renames = {
  stage(from, to, model) {
    mkdirSync(dirname(to), { recursive: true });
    try {
      linkSync(from, to);
    } catch {
      copyFileSync(from, to);
    }
    if (model !== undefined) chmodSync(to, statSync(model).mode & 0o7777);
  },
  move: renameSync,
  moveOver: moveIntoPlace,
  remove: (path) => rmSync(path, { recursive: true, force: true }),
  exists: existsSync,
};

export class LocalFiles implements FileSystem {
  list(path: string, recursive = false): Promise<Entry[] | undefined> {
    if (!lstatSync(path, { throwIfNoEntry: false })) return Promise.resolve(undefined);
    const itself = entryOf(path, '');
    if (itself.kind !== 'folder') return Promise.resolve([itself]);
    const names = readdirSync(path, { recursive, encoding: 'utf8' });
    return Promise.resolve(names.map((name) => entryOf(join(path, name), name)));
  }

  reader(path: string): ReadAt {
    return fileReader(path);
  }

  /** A link stands for what it leads to, in the folders above a new path too. */
  canonical(path: string): string {
    const full = resolve(path);
    if (existsSync(full) || dirname(full) === full) return realpathSync(full);
    return join(this.canonical(dirname(full)), basename(full));
  }

  fetch(path: string): string {
    return path;
  }

  async replace(temporary: string, output: string, check: () => Promise<void>): Promise<void> {
    const path = this.canonical(output);
    await check();
    mkdirSync(dirname(path), { recursive: true });
    moveIntoPlace(temporary, path, this.aside(path));
  }

  renames(): Renames {
    return RENAMES;
  }

  async checkWritable(path: string): Promise<void> {
    let folder = dirname(this.canonical(path));
    while (!existsSync(folder)) folder = dirname(folder);
    await rmdir(await mkdtemp(join(folder, '.bloomstream-')));
  }

  recover(output: string): void {
    const path = this.canonical(output);
    if (existsSync(this.aside(path)) && !existsSync(path)) renameSync(this.aside(path), path);
  }

  /** A long name is shortened, and a digest of the whole name keeps it unique. */
  workFolderFor(output: string): string {
    const path = this.canonical(output);
    const name = basename(path);
    const short = name.length <= 60 ? name : `${name.slice(0, 40)}~${fingerprint(name)}`;
    return join(dirname(path), `.${short}.bloomstream`);
  }

  private aside(path: string): string {
    return join(this.workFolderFor(path), 'previous');
  }
}

/** A pipe or a device. Waiting for a named pipe must not block, or a signal would not be heard. */
export function openPipe(path: string): Readable {
  if (!statSync(path).isFIFO()) return createReadStream(path, { highWaterMark: MIB / 4 });
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return new Socket({ fd, writable: false });
}

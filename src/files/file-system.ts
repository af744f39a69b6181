import { text as consumeText } from 'node:stream/consumers';
import { ensure } from '../base/errors';
import type { Entry } from '../base/paths';
import { rangeChunks, type AsyncReadAt } from '../base/read';

/** All that the client does with a user's paths. Only `Files` asks which system a path is on. */
export interface FileSystem {
  /** The file itself, or a folder's entries; undefined if there is no such path. */
  list(path: string, recursive?: boolean): Promise<Entry[] | undefined>;
  reader(path: string): AsyncReadAt;
  /** The one spelling of a path, by which two can be compared. */
  canonical(path: string): string;

  /** The same file or folder on this machine: itself, or a copy inside the folder `spare`. */
  fetch(path: string, spare: string): Promise<string> | string;
  /**
   * Moves a finished file or folder of this machine to `path`. What was there stays whole until then.
   * `check` is called as late as can be, and may throw. `adopted` are files of that system that
   * move into the folder, by the names that they get there.
   */
  replace(
    temporary: string,
    path: string,
    check: () => Promise<void>,
    adopted?: Map<string, string>,
  ): Promise<void>;
  /** What a commit needs. An interrupt does not stop these. */
  renames(): Promise<Renames> | Renames;
  /** Throws unless something new could be made at `path`. */
  checkWritable(path: string): Promise<void>;
  /** Restores the earlier content of `path`, if a `replace` was killed after moving it aside. */
  recover(path: string): Promise<void> | void;
  /** A local work folder from which a file can be renamed to `path`. Undefined for a remote path. */
  workFolderFor(path: string): string | undefined;
}

export interface Renames {
  /** Makes `to`, and the folders above it, from a file of this machine or of that system. It gets the permissions of `model`. */
  stage(from: string, to: string, model?: string): Promise<void> | void;
  /** `to` must not exist. */
  move(from: string, to: string): Promise<void> | void;
  /** Moves a file over any that is there, in one step. */
  moveOver(from: string, to: string): Promise<void> | void;
  remove(path: string): Promise<void> | void;
  exists(path: string): Promise<boolean> | boolean;
}

/** Lists a path that the user gave as one that exists. */
export async function listExisting(
  system: FileSystem,
  path: string,
  recursive = false,
): Promise<Entry[]> {
  const entries = await system.list(path, recursive);
  ensure(entries !== undefined, `${path}: no such file or folder; check the path`);
  return entries;
}

/** Hadoop's sign that a folder of parts is whole. */
export const SUCCESS = '_SUCCESS';

/** All of a small file. */
export function readText(system: FileSystem, path: string): Promise<string> {
  return consumeText(rangeChunks(system.reader(path)));
}

export function partName(number: number): string {
  return `part-${String(number).padStart(5, '0')}`;
}

export function isPart(name: string): boolean {
  return name.startsWith('part-');
}

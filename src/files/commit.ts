/**
 * Changes the files of a folder, all or nothing. One of them, the root, names the others, and is replaced last.
 *
 * The new files wait in a folder of their own, which is then renamed to the lock. Every later move starts
 * or ends inside it. So anyone may remove a lock at any time: its holder can then change nothing more.
 */
import { randomBytes } from 'node:crypto';
import { BloomstreamError } from '../base/errors';
import { childOf } from '../base/paths';
import { listExisting, type FileSystem } from './file-system';
import { COMMIT_LOCK, extendedMarker, MARKER } from './marker';

export interface Commit {
  /** The new files by their names, with the root last. Each is a file of this machine, or of the folder's system. */
  files: Map<string, string>;
  /** Whether the folder still holds what the change was worked out from. */
  isCurrent(): Promise<boolean>;
  /** Whether a file that is not among the new ones is to be removed. */
  isObsolete(name: string): boolean;
}

/** `spare` is a free path on this machine. */
export async function commit(
  system: FileSystem,
  folder: string,
  change: Commit,
  spare: string,
): Promise<void> {
  const renames = await system.renames();
  const id = randomBytes(6).toString('hex');
  const [waiting, lock] = [`${COMMIT_LOCK}-${id}`, COMMIT_LOCK].map((name) =>
    childOf(folder, name),
  );
  const held = `${lock}/${id}`;
  const conflict = new BloomstreamError(
    `another run has changed ${folder} meanwhile, so this one changed nothing; run it again`,
  );

  const entries = await listExisting(system, folder, true);
  const hasMarker = await extendedMarker(entries, system, [...change.files.keys()], spare);
  const files = [...(hasMarker ? [[MARKER, spare]] : []), ...change.files];
  const model = entries.find(({ name }) => name === files.at(-1)?.[0])?.path;
  const isLeftOver = (name: string): boolean =>
    name.startsWith(`${COMMIT_LOCK}-`) && !name.includes('/');
  const obsolete = entries.filter(
    ({ name }) => isLeftOver(name) || (!change.files.has(name) && change.isObsolete(name)),
  );
  try {
    for (const [i, [, from]] of files.entries())
      await renames.stage(from, `${waiting}/${id}/${i}`, model);
    await renames.remove(lock);
    await renames.move(waiting, lock);
    if (!(await change.isCurrent())) throw conflict;
    for (const [i, [name]] of files.entries())
      await renames.moveOver(`${held}/${i}`, childOf(folder, name));
  } catch (error) {
    await renames.remove(waiting);
    if (await renames.exists(held)) await renames.remove(lock);
    throw (await change.isCurrent()) ? error : conflict;
  }
  try {
    for (const [i, { path }] of obsolete.entries()) await renames.move(path, `${held}/old-${i}`);
    if (await renames.exists(held)) await renames.remove(lock);
  } catch {
    // The change is made, and the next one removes what is left.
  }
}

import { existsSync, lstatSync, mkdirSync, realpathSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { text } from 'node:stream/consumers';
import { BloomstreamError } from '../base/errors';
import { isRemote } from '../base/paths';
import { warn } from '../base/talk';
import { checkCreatable, type Hdfs } from '../engines/hadoop/hdfs';
import { checkReplaceable, filesIn, MARKER, parseMarker, readMarker } from './marker';

/** Where a result goes. An earlier result there stays whole until the new one is. */
export interface Destination {
  /** Throws if the result may not go there. */
  check(): Promise<void>;
  publish(draft: string): Promise<void>;
}

function refuseExisting(output: string): never {
  throw new BloomstreamError(`${output} exists already; pass --overwrite to replace it`);
}

function refuseFile(output: string): never {
  throw new BloomstreamError(
    `${output} is a file, and the output must be a folder; choose another`,
  );
}

/** An output that is a link to a folder stands for that folder. */
export function realOutput(output: string): string {
  return existsSync(output) ? realpathSync(output) : resolve(output);
}

/** Beside the output, so that the finished result moves into place in one step. */
export function workFolderFor(output: string): string {
  const path = realOutput(output);
  return join(dirname(path), `.${basename(path).slice(0, 60)}.bloomstream`);
}

export function isInside(path: string, folder: string): boolean {
  if (isRemote(path) || isRemote(folder))
    return `${path}/`.startsWith(`${folder.replace(/\/+$/, '')}/`);
  return (realOutput(path) + sep).startsWith(realOutput(folder) + sep);
}

export function localDestination(output: string, overwrite: boolean): Destination {
  const path = realOutput(output);
  const previous = join(workFolderFor(output), 'previous');
  // A run that was killed between its two moves left the earlier result aside.
  if (existsSync(previous) && !existsSync(path)) renameSync(previous, path);

  const check = (): void => {
    if (!lstatSync(path, { throwIfNoEntry: false })) return;
    if (!statSync(path).isDirectory()) refuseFile(output);
    if (!overwrite) refuseExisting(output);
    checkReplaceable(output, filesIn(path), readMarker(path));
  };
  return {
    check: () => Promise.resolve(check()),
    publish(draft) {
      check();
      mkdirSync(dirname(path), { recursive: true });
      if (existsSync(path)) renameSync(path, previous);
      renameSync(draft, path);
      return Promise.resolve();
    },
  };
}

export function remoteDestination(output: string, overwrite: boolean, hdfs: Hdfs): Destination {
  const path = checkCreatable(output.replace(/\/+$/, ''));
  const onHdfs = (url: string): string => url.replace(/^hdfs:\/\/[^/]*/, '');
  const exists = async (): Promise<boolean> => {
    const entries = await hdfs.list(path, true);
    if (!entries) return false;
    const files = entries.map((entry) => onHdfs(entry.path).slice(onHdfs(path).length + 1));
    if (files.includes('')) refuseFile(output);
    if (!overwrite) refuseExisting(output);
    const marker = files.includes(MARKER)
      ? parseMarker(await text(hdfs.open(`${path}/${MARKER}`)))
      : undefined;
    checkReplaceable(output, files, marker);
    return true;
  };
  return {
    check: async () => void (await exists()),
    async publish(draft) {
      const parent = path.slice(0, path.lastIndexOf('/'));
      const spare = `${parent}/.bloomstream-${process.pid}-${Date.now()}`;
      await hdfs.mkdir(spare);
      let aside = false;
      try {
        await hdfs.put([draft], spare, false);
        aside = await exists();
        if (aside) await hdfs.move(path, `${spare}/previous`);
        await hdfs.move(`${spare}/${basename(draft)}`, path);
        aside = false;
      } finally {
        if (aside) warn(`the earlier result may have been moved to ${spare}/previous`);
        else await hdfs.remove([spare]);
      }
    },
  };
}

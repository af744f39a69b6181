/** From the paths that a user gave to the files that they stand for. */
import { createReadStream, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { BloomstreamError, UsageError } from '../base/errors';
import { MIB } from '../base/limits';
import { isHidden, isRemote } from '../base/paths';
import { compareText } from '../base/text';
import type { TableOptions } from '../tables/layout';
import { saveStream } from '../tables/stage';
import { MARKER, parseMarker, readMarker, RESULT, type Marker } from './marker';
import type { Workspace } from './workspace';

export interface Located {
  /** A local path, or an `hdfs://` one. */
  path: string;
  label: string;
  bytes: number;
  /** Changes when the file does. */
  stamp: unknown;
  /** What is known of its form, because this product wrote it. */
  known?: TableOptions;
}

function knownForm(marker: Marker | undefined): TableOptions | undefined {
  return marker?.header === undefined
    ? undefined
    : { escaped: true, quotes: false, delimiter: '\t', header: marker.header };
}

function localFile(path: string, label: string): Located {
  const { size, mtimeMs, ctimeMs, ino } = statSync(path);
  const known = basename(path) === RESULT ? knownForm(readMarker(dirname(path))) : undefined;
  return { path, label, bytes: size, stamp: [size, mtimeMs, ctimeMs, ino], known };
}

/** The files to read among a folder's entries. */
function chooseFiles<T extends { name: string; isFolder: boolean }>(
  folder: string,
  entries: T[],
  marker?: Marker,
): T[] {
  if (marker && !knownForm(marker)) {
    throw new BloomstreamError(
      `${folder} is the output of \`bloomstream ${marker.command}\`, not a table; name a file in it`,
    );
  }
  const chosen = entries.filter(({ name }) => (marker ? name === RESULT : !isHidden(name)));
  const inner = chosen.find(({ isFolder }) => isFolder);
  if (inner)
    throw new BloomstreamError(
      `${folder} holds the folder ${inner.name}; name the files or the inner folders to read`,
    );
  if (chosen.length === 0) throw new BloomstreamError(`${folder} is empty: it has no file to read`);
  return chosen.sort((a, b) => compareText(a.name, b.name));
}

async function locateRemote(path: string, workspace: Workspace): Promise<Located[]> {
  const hdfs = await workspace.hdfs();
  const entries = (await hdfs.list(path))?.map((entry) => ({
    ...entry,
    name: basename(entry.path),
  }));
  if (!entries)
    throw new BloomstreamError(
      `${path} does not exist; check the path, or load it with \`bloomstream put\``,
    );
  const markerPath = entries.find(({ name }) => name === MARKER)?.path;
  const marker = markerPath ? parseMarker(await text(hdfs.open(markerPath))) : undefined;
  return chooseFiles(path, entries, marker).map((entry) => ({
    path: entry.path,
    label: entry.path,
    bytes: entry.bytes,
    stamp: [entry.bytes, entry.modified],
    known: knownForm(marker),
  }));
}

/** A pipe can be read only once, and a job reads its input several times. */
async function spool(input: Readable, label: string, workspace: Workspace): Promise<Located> {
  if (workspace.host.dryRun)
    throw new UsageError(`--dry-run cannot print commands for ${label}; give it a file`);
  const path = join(workspace.scratch, `spooled-${workspace.nextId()}`);
  await saveStream(input, path, workspace.host.signal);
  return localFile(path, label);
}

export async function locateFiles(path: string, workspace: Workspace): Promise<Located[]> {
  if (path === '-') return [await spool(process.stdin, 'stdin', workspace)];
  workspace.refuseInsideOutput(path);
  if (isRemote(path)) return locateRemote(path, workspace);
  if (!existsSync(path))
    throw new BloomstreamError(`${path}: no such file or folder; check the path`);
  const stats = statSync(path);
  if (stats.isFile()) return [localFile(path, path)];
  if (!stats.isDirectory()) return [await spool(createReadStream(path), path, workspace)];
  const entries = readdirSync(path).map((name) => ({
    name,
    isFolder: !isHidden(name) && statSync(join(path, name)).isDirectory(),
  }));
  return chooseFiles(path, entries, readMarker(path)).map(({ name }) =>
    localFile(join(path, name), join(path, name)),
  );
}

export async function opener(
  { path }: Pick<Located, 'path'>,
  workspace: Workspace,
): Promise<() => Readable> {
  if (!isRemote(path)) return () => createReadStream(path, { highWaterMark: MIB / 4 });
  const hdfs = await workspace.hdfs();
  return () => hdfs.open(path);
}

/** The path itself if it is local; otherwise a copy of the file or folder. */
export async function localCopy(path: string, workspace: Workspace): Promise<string> {
  if (!isRemote(path)) return path;
  const hdfs = await workspace.hdfs();
  const entries = await hdfs.list(path, true);
  if (!entries) throw new BloomstreamError(`${path} does not exist; check the path`);
  const onHdfs = (url: string): string => url.replace(/^hdfs:\/\/[^/]*/, '').replace(/\/+$/, '');
  const copy = join(workspace.scratch, `copy-${workspace.nextId()}`, basename(path));
  for (const entry of entries.filter(({ isFolder }) => !isFolder)) {
    const target = copy + onHdfs(entry.path).slice(onHdfs(path).length);
    mkdirSync(dirname(target), { recursive: true });
    await saveStream(hdfs.open(entry.path), target, workspace.host.signal);
  }
  return copy;
}

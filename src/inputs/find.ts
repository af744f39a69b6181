/** From the paths that a user gave to the files that they stand for. */
import { basename, dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { ensure, UsageError } from '../base/errors';
import { isHidden } from '../base/paths';
import { compareText } from '../base/text';
import { saveStream } from '../base/writer';
import { listGiven, type Entry } from '../files/file-system';
import { markerAmong, RESULT, tableFiles, type Marker } from '../files/marker';
import type { Workspace } from '../steps/workspace';
import type { TableOptions } from './infer/flags';
import type { Value } from '../table/fields';

export interface Found extends Pick<Entry, 'path' | 'bytes' | 'stamp'> {
  label: string;
  /** Its path on this machine, if it has one. */
  here?: string;
  /** What is known of its form, because this product wrote it. */
  known?: TableOptions;
  /** What Hive's `key=value` folders above it say of all its rows. */
  folders?: Record<string, Value>;
}

/** Of a result in parts, only the first has the header. */
function knownForm(marker: Marker | undefined, isFirst = true): TableOptions | undefined {
  if (!marker) return undefined;
  if (marker.header === undefined) return isFirst ? undefined : { header: false };
  const header = marker.header && isFirst;
  if (marker.form === 'csv') return { delimiter: ',', header };
  if (marker.form === 'jsonl' || marker.form === 'parquet') return undefined;
  return { escaped: marker.form === undefined, quotes: false, delimiter: '\t', header };
}

const PARTITION = /^([^=]+)=(.*)$/s;

/** Hive writes some characters of a folder's name as percent signs and hex, and has a name for null. */
function partitionOf(name: string): Record<string, Value> {
  const decode = (text: string): string =>
    text.replace(/(?:%[\da-f]{2})+/gi, (hex) =>
      Buffer.from(hex.replaceAll('%', ''), 'hex').toString(),
    );
  const [, column, value] = PARTITION.exec(name) ?? [];
  return { [decode(column)]: value === '__HIVE_DEFAULT_PARTITION__' ? null : decode(value) };
}

/** The files to read among a folder's entries. */
function chooseFiles(folder: string, entries: Entry[], marker?: Marker): Entry[] {
  if (marker) return tableFiles(folder, entries, marker);
  const chosen = entries.filter(({ name }) => !isHidden(name));
  const inner = chosen.find(({ kind, name }) => kind === 'folder' && !PARTITION.test(name));
  ensure(
    !inner,
    `${folder} holds the folder ${inner?.name}; name the files or the inner folders to read`,
  );
  return chosen.sort((a, b) => compareText(a.name, b.name));
}

/** A pipe can be read only once, and a job reads its input several times. */
async function spool(input: Readable, label: string, workspace: Workspace): Promise<Found> {
  if (workspace.host.dryRun)
    throw new UsageError(`--dry-run cannot print commands for ${label}; give it a file`);
  const path = join(workspace.scratch, `spooled-${workspace.nextId()}`);
  await saveStream(input, path, workspace.host.signal);
  const [file] = await findFiles(path, workspace);
  return { ...file, label };
}

export async function findFiles(
  path: string,
  workspace: Workspace,
  folders?: Found['folders'],
): Promise<Found[]> {
  if (path === '-') return [await spool(process.stdin, 'stdin', workspace)];
  workspace.protect(path);
  const { files } = workspace;
  const system = files.of(path);
  const entries = await listGiven(system, path);
  const itself = entries.find(({ name }) => name === '');
  if (itself?.kind === 'stream') return [await spool(system.open(path), path, workspace)];

  const beside = itself && basename(path) === RESULT ? await system.list(dirname(path)) : undefined;
  const marker = await markerAmong(beside ?? entries, files);
  const found: Found[] = [];
  for (const entry of itself ? [itself] : chooseFiles(path, entries, marker)) {
    const inner =
      entry.kind === 'folder' &&
      (await findFiles(entry.path, workspace, { ...folders, ...partitionOf(entry.name) }));
    found.push(
      ...(inner || [
        {
          ...entry,
          label: entry.path,
          here: system.here(entry.path),
          known: knownForm(marker, found.length === 0),
          folders,
        },
      ]),
    );
  }
  ensure(found.length > 0 || folders !== undefined, `${path} is empty: it has no file to read`);
  return found;
}

/** From a path that the user gave to the files that it stands for. */
import { basename, dirname } from 'node:path';
import { ensure } from '../base/errors';
import { isHidden, type Entry } from '../base/paths';
import { compareText } from '../base/text';
import { listExisting, type FileSystem } from '../files/file-system';
import { markerAmong, RESULT, ROWS, tableFiles, type Marker } from '../files/marker';
import type { Value } from '../table/fields';
import type { TableOptions } from './infer/flags';
import { refuseLake } from './refusals';

export interface Found extends Pick<Entry, 'path' | 'bytes' | 'stamp' | 'kind'> {
  label: string;
  /** What the marker of our own output says of its format. */
  declared?: TableOptions;
  /** What Hive's `key=value` folders above it say of all its rows. */
  folders?: Record<string, Value>;
}

/** Of a result in parts, only the first has the header. */
function declaredFormat(marker: Marker | undefined, isFirst = true): TableOptions | undefined {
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
  const unhex = (hex: string): string => Buffer.from(hex.replaceAll('%', ''), 'hex').toString();
  const decode = (text: string): string => text.replace(/(?:%[\da-f]{2})+/gi, unhex);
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

/** Refuses the folder of a lake table, and a folder of data inside one. */
async function checkForLake(
  folder: string,
  entries: Entry[],
  system: FileSystem,
  climbs: boolean,
): Promise<void> {
  const metadata = entries.find(({ name, kind }) => name === 'metadata' && kind === 'folder');
  const inner = (metadata && (await system.list(metadata.path))) ?? [];
  refuseLake(folder, [
    ...entries.map(({ name }) => name),
    ...inner.map(({ name }) => `metadata/${name}`),
  ]);
  const name = basename(folder);
  if (!climbs || (name !== 'data' && !PARTITION.test(name))) return;
  // The folder above may be closed to the user.
  const above = await Promise.resolve()
    .then(() => system.list(dirname(folder)))
    .catch(() => undefined);
  // A folder named `data` is part of a table only in Iceberg.
  const beside = above?.filter((entry) => name !== 'data' || entry.name === 'metadata') ?? [];
  await checkForLake(dirname(folder), beside, system, name !== 'data');
}

export async function findFiles(
  path: string,
  system: FileSystem,
  folders?: Found['folders'],
): Promise<Found[]> {
  const entries = await listExisting(system, path);
  const itself = entries.find(({ name }) => name === '');
  if (!itself) await checkForLake(path, entries, system, folders === undefined);
  const beside =
    itself && [RESULT, ROWS].includes(basename(path)) && (await system.list(dirname(path)));
  const marker = await markerAmong(beside || entries, system);
  const found: Found[] = [];
  for (const entry of itself ? [itself] : chooseFiles(path, entries, marker)) {
    const declared = declaredFormat(marker, found.length === 0);
    if (entry.kind !== 'folder') found.push({ ...entry, label: entry.path, declared, folders });
    else {
      const inner = { ...folders, ...partitionOf(entry.name) };
      found.push(...(await findFiles(entry.path, system, inner)));
    }
  }
  return found;
}

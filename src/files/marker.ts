/** The file by which a folder is known as this product's own, and so may be replaced. */
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensure } from '../base/errors';
import { parseObject } from '../base/json';
import type { Entry } from '../base/paths';
import { isPart, readText, SUCCESS, type FileSystem } from './file-system';
import { resultName, type Form } from './forms';

export const MARKER = '_bloomstream.json';
/** A table in the product's own form, and records that were passed on in theirs. */
export const [RESULT, ROWS] = [resultName(), 'rows.txt'];
/** Their result is a table even where the marker does not describe it. */
const PASSING_COMMANDS = ['filter', 'dedupe'];

/** Folders whose names open so are those of a commit, or what a killed one left. */
export const COMMIT_LOCK = '.bloomstream-commit';

export interface Marker {
  version: 1;
  command: string;
  files: string[];
  /** Whether the table, or the first of its parts, opens with a header. */
  header?: boolean;
  /** The table's form, unless it is the product's own. */
  form?: Form;
}

function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
}

/** `adopted` will join the folder's own files. */
export function writeMarker(
  folder: string,
  { command, header, form }: Pick<Marker, 'command' | 'header' | 'form'>,
  adopted: string[],
): void {
  const files = [...filesIn(folder), ...adopted, ...(adopted.some(isPart) ? [SUCCESS] : [])].sort();
  const marker: Marker = { version: 1, command, files, header, form };
  writeFileSync(join(folder, MARKER), JSON.stringify(marker, null, 2) + '\n');
}

/** The marker of the folder with these entries, if it has one. */
export async function markerAmong(
  entries: Entry[],
  system: FileSystem,
): Promise<Marker | undefined> {
  const entry = entries.find(({ name }) => name === MARKER);
  const marker = entry && parseObject<Marker>(await readText(system, entry.path));
  return Array.isArray(marker?.files) ? marker : undefined;
}

/** Writes the folder's marker, with more files, to `target`. False if it has none. */
export async function extendedMarker(
  entries: Entry[],
  system: FileSystem,
  more: string[],
  target: string,
): Promise<boolean> {
  const marker = await markerAmong(entries, system);
  if (!marker) return false;
  const present = new Set(entries.map(({ name }) => name));
  const files = [...new Set([...marker.files.filter((name) => present.has(name)), ...more])].sort();
  writeFileSync(target, JSON.stringify({ ...marker, files }, null, 2) + '\n');
  return true;
}

/** The files that hold a result's table, in order: one, or its parts. Throws if any is missing. */
export function tableFiles(
  folder: string,
  entries: Entry[],
  { command, files, header, form }: Marker,
): Entry[] {
  ensure(
    header !== undefined || PASSING_COMMANDS.includes(command),
    `${folder} is the output of \`bloomstream ${command}\`, not a table; name a file in it`,
  );
  const find = (file: string): Entry => {
    const entry = entries.find(({ name }) => name === file);
    ensure(entry !== undefined, `${folder} is incomplete: ${file} is missing`);
    return entry;
  };
  if (files.includes(SUCCESS)) return files.filter(isPart).map(find);
  return [find(files.includes(ROWS) ? ROWS : resultName(form))];
}

/** Throws unless all of a folder's files are ones that its marker lists. */
export function checkReplaceable(
  output: string,
  files: string[],
  marker: Marker | undefined,
): void {
  const own = new Set(marker && [MARKER, ...marker.files]);
  const foreign = files.find(
    (file) => !own.has(file) && !file.startsWith(COMMIT_LOCK) && !file.endsWith('.DS_Store'),
  );
  ensure(
    foreign === undefined,
    `${output} holds ${foreign}, which bloomstream did not write, so --overwrite will not replace it; choose another output`,
  );
}

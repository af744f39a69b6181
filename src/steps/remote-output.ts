/** Steps' outputs that lie on a cluster's file system, each a folder of part files. */
import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ensure } from '../base/errors';
import { sum } from '../base/units';
import { saveStream } from '../base/writer';
import { StepError } from '../engines/task-log';
import { isPart, type Entry } from '../files/file-system';
import type { Workspace } from './workspace';

export function bytesIn(parts: Entry[]): number {
  return sum(parts.map(({ bytes }) => bytes));
}

/** In order, without the empty ones; undefined if the folder is gone. */
export async function listParts(
  folder: string,
  { files }: Workspace,
): Promise<Entry[] | undefined> {
  const parts = (await files.hadoop.list(folder))?.filter(({ name }) => isPart(name));
  // Spark names its plain parts part-00000-UUID-c000.txt.
  const packed = parts?.find(({ name }) => /\.(?!txt$)/.test(name));
  ensure(
    !packed,
    `the cluster compressed a step's output (${packed?.name}); mapreduce.output.fileoutputformat.compress must not be final`,
  );
  const number = ({ name }: Entry): number => Number(/\d+/.exec(name)?.[0]);
  return parts?.filter(({ bytes }) => bytes > 0).sort((a, b) => number(a) - number(b));
}

export async function requireParts(folder: string, workspace: Workspace): Promise<Entry[]> {
  const parts = await listParts(folder, workspace);
  if (parts) return parts;
  throw new StepError(`a step's output, ${folder}, is not there; workers and client must share it`);
}

/** Copies the parts into a new folder inside `parent`. */
export async function fetchParts(
  folder: string,
  parent: string,
  workspace: Workspace,
): Promise<string[]> {
  const copy = join(parent, `${basename(folder)}.parts`);
  mkdirSync(copy, { recursive: true });
  const parts = await requireParts(folder, workspace);
  for (const { path, name } of parts)
    await saveStream(workspace.files.hadoop.open(path), join(copy, name), workspace.host.signal);
  return parts.map(({ name }) => join(copy, name));
}

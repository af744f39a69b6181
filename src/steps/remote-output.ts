/** Steps' outputs that lie on a cluster's file system, each a folder of part files. */
import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ensure } from '../base/errors';
import type { Entry } from '../base/paths';
import { sum } from '../base/units';
import { isPart } from '../files/file-system';
import type { HadoopFiles } from '../files/hadoop';
import { StepError } from '../host/failures';

export function bytesIn(parts: Entry[]): number {
  return sum(parts.map(({ bytes }) => bytes));
}

/** In order, without the empty ones; undefined if the folder is gone. */
export async function listParts(
  folder: string,
  cluster: HadoopFiles,
): Promise<Entry[] | undefined> {
  const parts = (await cluster.list(folder))?.filter(({ name }) => isPart(name));
  // Spark names its plain parts part-00000-UUID-c000.txt.
  const compressed = parts?.find(({ name }) => /\.(?!txt$)/.test(name));
  ensure(
    !compressed,
    `the cluster compressed a step's output (${compressed?.name}); mapreduce.output.fileoutputformat.compress must not be final`,
  );
  const number = ({ name }: Entry): number => Number(/\d+/.exec(name)?.[0]);
  return parts?.filter(({ bytes }) => bytes > 0).sort((a, b) => number(a) - number(b));
}

export async function requireParts(folder: string, cluster: HadoopFiles): Promise<Entry[]> {
  const parts = await listParts(folder, cluster);
  if (parts) return parts;
  throw new StepError(`a step's output, ${folder}, is not there; workers and client must share it`);
}

/** Copies the parts into a new folder inside `parent`. */
export async function fetchParts(
  folder: string,
  parent: string,
  cluster: HadoopFiles,
): Promise<string[]> {
  const copy = join(parent, `${basename(folder)}.parts`);
  mkdirSync(copy, { recursive: true });
  const parts = await requireParts(folder, cluster);
  for (const { path, name } of parts) await cluster.download(path, join(copy, name));
  return parts.map(({ name }) => join(copy, name));
}

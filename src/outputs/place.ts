/** Where a table result goes, and whether it may. */
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { ensure, UsageError } from '../base/errors';
import type { Files } from '../files';
import type { JobOptions } from '../steps/flags';
import type { Workspace } from '../steps/workspace';
import { formByEnding, isGzipped, type Form } from '../table/forms';

/** The form that `--to` names, or else the ending of `--file`. */
export function formOf({ to, file }: Pick<JobOptions, 'to' | 'file'>): Form | undefined {
  if (file === undefined) return to;
  const named = formByEnding(file);
  if (to && named && to !== named)
    throw new UsageError(`--to ${to} contradicts the name ${file}; change one of them`);
  const form = to ?? named;
  if (form === 'parquet' && isGzipped(file))
    throw new UsageError(`Parquet is compressed inside; leave .gz off the name ${file}`);
  if (form || /\.txt(?:\.gz)?$/i.test(file)) return form;
  throw new UsageError(
    `the name ${file} must end in .tsv, .csv, .jsonl (these may add .gz) or .parquet; or pass --to`,
  );
}

async function checkFree(file: string, overwrite: boolean, files: Files): Promise<void> {
  const entries = await files.of(file).list(file);
  if (!entries) return;
  ensure(entries[0]?.name === '', `${file} is a folder; name a file`);
  ensure(entries[0].kind === 'file', `${file} is a pipe or a device; write to stdout instead`);
  ensure(overwrite, `${file} exists already; pass --overwrite to replace it`);
}

/** Throws, before any work is done, if the result cannot go where the options say. */
export async function checkResultPlace(options: JobOptions, files: Files): Promise<void> {
  const { file, output, json, metrics, overwrite = false, dryRun } = options;
  const form = formOf(options);
  if (file === undefined) {
    if (form === undefined || output !== undefined) return;
    if (json) throw new UsageError(`the rows take up stdout, so --json needs --file or -o`);
    if (form === 'parquet' && isatty(1))
      throw new UsageError('Parquet is not for a terminal; name a file with --file');
    return;
  }
  if (output !== undefined) throw new UsageError('pass -o for a folder or --file, not both');
  if (metrics !== undefined && files.isInside(metrics, file))
    throw new UsageError(`--metrics and --file both name ${file}`);
  // A dry run is often meant for a cluster that this machine cannot reach.
  if (!dryRun) await checkFree(file, overwrite, files);
}

/** Throws if the result's file is that input, or would become a part of it. */
export function protectFromResult(input: string, { file }: JobOptions, files: Files): void {
  if (file !== undefined && files.isInside(file, input))
    throw new UsageError(`writing ${file} would change the input ${input}; choose another file`);
}

/** Has `write` make a draft, which becomes `file` once it is whole. */
export async function writeWhole<T>(
  file: string,
  workspace: Workspace,
  write: (draft: string) => Promise<T>,
): Promise<T> {
  const { files, options, host } = workspace;
  const system = files.of(file);
  const beside = system.besides(file);
  const folder = beside === undefined ? workspace.draft : `${beside}-${process.pid}`;
  try {
    mkdirSync(folder, { recursive: true });
    const draft = join(folder, 'draft');
    const written = await write(draft);
    host.signal.throwIfAborted();
    await system.replace(draft, file, () => checkFree(file, options.overwrite ?? false, files));
    return written;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

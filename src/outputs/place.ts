/** Where a table result goes, and whether it may. */
import { isatty } from 'node:tty';
import { ensure, UsageError } from '../base/errors';
import type { Files } from '../files';
import { formByEnding, isGzipped, type Form } from '../files/forms';
import type { OutputOptions } from './flags';

/** The form that `--to` names, or else the ending of `--file`. */
export function formOf({ to, file }: OutputOptions): Form | undefined {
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

/** The form whose values the rows should have. `--json` on stdout has strings and nulls, as CSV has. */
export function valueForm(options: OutputOptions): Form | undefined {
  const isInline = options.json && (options.file ?? options.output) === undefined;
  return isInline ? 'csv' : formOf(options);
}

export async function checkFree(file: string, files: Files, overwrite = false): Promise<void> {
  const entries = await files.of(file).list(file);
  if (!entries) return;
  ensure(entries[0]?.name === '', `${file} is a folder; name a file`);
  ensure(entries[0].kind === 'file', `${file} is a pipe or a device; write to stdout instead`);
  ensure(overwrite, `${file} exists already; pass --overwrite to replace it`);
}

/** Throws, before any work is done, if the result cannot go where the options say. */
export function checkResultPlace(options: OutputOptions): void {
  const { file, output, json } = options;
  const form = formOf(options);
  if (file !== undefined && output !== undefined)
    throw new UsageError('pass -o for a folder or --file, not both');
  if (form === undefined || (file ?? output) !== undefined) return;
  if (json) throw new UsageError(`the rows take up stdout, so --json needs --file or -o`);
  if (form === 'parquet' && isatty(1))
    throw new UsageError('Parquet is not for a terminal; name a file with --file');
}

import { UsageError } from '../base/errors';
import { required, taking, toggle, value, type Reader, type Values } from '../base/flags';
import { oneOf } from '../base/values';
import { FORMS } from '../files/forms';

export const JSON_FLAG = { json: toggle('Print the result as one JSON object') };
export const OVERWRITE_FLAG = {
  overwrite: toggle('Replace an earlier output, once the new one is whole'),
};

function nameOf(kind: 'file' | 'folder'): Reader<string> {
  return taking(kind === 'file' ? 'PATH' : 'DIR', (name, flag) => {
    if (name === '') throw new UsageError(`--${flag} needs the name of a ${kind}`);
    return name;
  });
}

const onlyForTables: Reader<never> = (_, flag) => {
  throw new UsageError(`--${flag} is for a result that is one table; this one is a folder, in -o`);
};

export const FORM_FLAGS = {
  file: value(
    'Leave the result in this one file, in the form that its ending names',
    nameOf('file'),
  ),
  to: value('Write tsv (plain, without escapes), csv, jsonl or parquet', oneOf(FORMS)),
};

/** For a result that is a table, and may go to stdout. */
export const OUTPUT_FLAGS = {
  output: {
    ...value('Leave the result in this folder, not on stdout', nameOf('folder')),
    alias: 'o',
  },
  ...FORM_FLAGS,
  ...OVERWRITE_FLAG,
  ...JSON_FLAG,
};

/** For a result that is several files. */
export const FOLDER_FLAGS = {
  ...OUTPUT_FLAGS,
  output: { ...required(value('The folder for the result', nameOf('folder'))), alias: 'o' },
  file: value(undefined, onlyForTables),
  to: value(undefined, onlyForTables),
};

const notInPlace: Reader<never> = (_, flag) => {
  throw new UsageError(
    `--${flag} does not apply: the set changes in place; copy its folder first to keep the old one`,
  );
};

/** For a job that changes a folder where it is. */
export const IN_PLACE_FLAGS = {
  output: { ...value(undefined, notInPlace), alias: 'o' },
  file: value(undefined, notInPlace),
  to: value(undefined, notInPlace),
  overwrite: toggle(),
};

export type OutputOptions = Values<typeof OUTPUT_FLAGS>;

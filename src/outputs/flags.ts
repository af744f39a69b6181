import { UsageError } from '../base/errors';
import { required, toggle, value, type Reader } from '../base/flags';

export const JSON_FLAG = { json: toggle('Print the result as one JSON object') };
export const OVERWRITE_FLAG = {
  overwrite: toggle('Replace an earlier output, once the new one is whole'),
};

const folderName: Reader<string> = (name) => {
  if (name === '') throw new UsageError('--output needs the name of a folder');
  return name;
};

/** For a result that may go to stdout. */
export const OUTPUT_FLAGS = {
  output: { ...value('Leave the result in this folder, not on stdout', folderName), alias: 'o' },
  ...OVERWRITE_FLAG,
  ...JSON_FLAG,
};

/** For a result that is several files. */
export const FOLDER_FLAGS = {
  ...OUTPUT_FLAGS,
  output: { ...required(value('The folder for the result', folderName)), alias: 'o' },
};

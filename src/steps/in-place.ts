/** Large results that are turned into the output on the cluster, without passing through the client. */
import { childOf } from '../base/paths';
import { partName } from '../files/file-system';
import type { Written } from '../outputs/result';
import type { Chain } from './chain';

export interface InPlaceResult {
  dataset: string;
  /** The one file that it is to be, where files can be joined in place. */
  name: string;
  /** Its first line. */
  header?: string;
  /** Rows are sorted by their bytes if they are no more than this. */
  sortUpTo: number;
  /** The places of fields to leave out once they are sorted. */
  without?: number[];
}

/** Makes a large dataset's rows part of the output. `file` is the output itself if they stay in parts. */
export async function keepInPlace(
  chain: Chain,
  { dataset, name, header, sortUpTo, without }: InPlaceResult,
): Promise<Written> {
  const { workspace, datasets } = chain;
  const { output = '' } = workspace.options;
  const hdfs = await workspace.files.hadoop.hdfs();

  const fits = (datasets.output(dataset)?.bytes ?? 0) <= sortUpTo;
  let extracted = await chain.extract(dataset, fits ? 'sortable' : 'rows', without);
  // The rows' own size is known only now that the audit records are out.
  const bytes = extracted.output.bytes;
  if (!fits && bytes > 0 && bytes <= sortUpTo)
    extracted = await chain.extract(dataset, 'sortable', without);

  const rows = extracted.counters.results ?? 0;
  const files = extracted.parts.map(({ path }) => path);
  if (header !== undefined || files.length === 0) {
    files.unshift(childOf(extracted.output.path, 'header'));
    await hdfs.write(files[0], header === undefined ? '' : `${header}\n`);
  }
  const [first, ...rest] = files;
  if (rest.length > 0 && !(await hdfs.concat(first, rest))) {
    files.forEach((path, number) => workspace.adopt(partName(number), path));
    return { rows, file: output, inJson: false };
  }
  workspace.adopt(name, first);
  return { rows, file: childOf(output, name), inJson: false };
}

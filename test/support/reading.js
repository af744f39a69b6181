/** Reads tables in this process, through all that a job would. */
import { readTable } from '../../src/inputs/table';
import { columnCount } from '../../src/table/columns';
import { TableReader } from '../../src/table/reader';
import { splitFiles } from '../../src/files/splits';
import { Workspace } from '../../src/steps/workspace';
import { withSplit } from '../../src/streaming/descriptors';
import { range } from './data';

/**
 * Cuts the table at `path` into about `splits` parts, and gives each one's reader to `read`. Returns
 * the reasons for rejected rows, the lines in all parts, and the reading.
 */
export async function eachSplit(path, { splits = 1, columns, tables = {}, ...request }, read) {
  const options = {
    engine: 'local',
    settings: [],
    timeoutSeconds: 60,
    output: `${path}.out`,
    mappers: splits,
    tables,
  };
  const workspace = await Workspace.open('test', options, new AbortController().signal);
  const rejected = [];
  const log = { reject: (_, reason) => rejected.push(reason), proceed: () => true };
  let lines = 0;
  try {
    const { files, reading } = await readTable(
      { name: 'input', paths: [path], names: ['id'], ...request },
      workspace,
    );
    for (const { source, stretches, bytes } of files) {
      // Small packed files are not shared by tasks, but any cut must be right.
      const shares = range(splits, (i) => ({
        start: Math.ceil((bytes * i) / splits),
        end: i + 1 < splits ? Math.ceil((bytes * (i + 1)) / splits) : Infinity,
      }));
      for (const stretch of source.packing
        ? shares
        : (stretches ?? splitFiles([source.path], splits))) {
        await withSplit(source, stretch, async (split) => {
          const reader = new TableReader(split, range(columns ?? columnCount(source)), log);
          await read(reader);
          lines += reader.lines;
        });
      }
    }
    return { rejected, lines, reading };
  } finally {
    await workspace.close(false);
  }
}

export async function readAll(path, options = {}) {
  const rows = [];
  return {
    rows,
    ...(await eachSplit(path, options, (reader) => reader.eachRow((row) => rows.push(row)))),
  };
}

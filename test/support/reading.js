/** Reads tables in this process, through all that a job would. */
import { splitFiles } from '../../src/files/splits';
import { openSplits } from '../../src/inputs/splits';
import { openTable } from '../../src/inputs/table';
import { prepareTable } from '../../src/steps/tables';
import { Workspace } from '../../src/steps/workspace';
import { columnCount } from '../../src/table/columns';
import { TableReader } from '../../src/table/reader';
import { range } from './data';

/** Has the row parser read every record, by telling the scanner of a syntax that it lacks. */
export function parserOnly(reader) {
  const scan = reader.scan.bind(reader);
  reader.scan = (scanner, ...rest) => {
    scanner.configure = (selection) => {
      delete scanner.configure;
      scanner.configure({ ...selection, source: { ...selection.source, syntax: 'blanks' } });
    };
    return scan(scanner, ...rest);
  };
  return reader;
}

/**
 * Cuts the table at `path` into about `splits` parts, and gives each one's reader to `read`. Returns
 * the reasons for rejected rows, the lines in all parts, and the table's format.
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
  const workspace = await new Workspace('test', options, new AbortController().signal).open();
  const rejected = [];
  const log = { reject: (_, reason) => rejected.push(reason), proceed: () => true };
  let lines = 0;
  try {
    const table = { paths: [path], names: ['id'], ...request };
    const { format, ...opened } = await openTable({ ...table, onClient: true }, tables, workspace);
    // The workspace's own way would log the format.
    workspace.openTable = async () => opened;
    for (const { source, splits: own, bytes } of (await prepareTable(table, workspace)).files) {
      // Small compressed files are not shared by tasks, but any cut must be right.
      const shares = range(splits, (i) => ({
        start: Math.ceil((bytes * i) / splits),
        end: i + 1 < splits ? Math.ceil((bytes * (i + 1)) / splits) : Infinity,
      }));
      const parts = source.packing ? shares : (own ?? (await splitFiles([source.path], splits)));
      for await (const split of openSplits(parts.map((part) => ({ ...part, source })))) {
        const reader = new TableReader(split, range(columns ?? columnCount(source)), log);
        await read(reader);
        lines += reader.lines;
      }
    }
    return { rejected, lines, format };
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

import { MIB } from '../base/limits';
import { joinFields } from '../base/text';
import { stdout } from '../base/writer';
import { openAssignment, type TableFlags } from '../streaming/sources';
import { allColumns } from '../table/columns';
import { TableReader, type RecordSink } from '../table/reader';
import { RecordScanner } from '../table/scanner';

/**
 * Gives a user's own mapper what it expects of a file that tasks must read themselves: lines. They are
 * the file's own or, where quotes or another syntax hide the fields, rows in the internal format.
 */
export async function passLines(flags: TableFlags): Promise<void> {
  const scanner = new RecordScanner();
  const asWritten: RecordSink = {
    takeChunk: () => true,
    takeRecords: (first) => first,
    takeRecord: () => true,
  };
  for await (const split of (await openAssignment(flags)).splits) {
    const { source } = split;
    const reader = new TableReader(split, allColumns(source));
    if (source.quoted || source.parquet || source.skip > 1 || source.own) {
      await reader.eachRow((values) => stdout.line(joinFields(values)));
      continue;
    }
    let headerDue = split.start === 0;
    for await (const chunk of reader.scan(scanner, asWritten, MIB)) {
      if (headerDue && reader.headerLine) stdout.byteLine(reader.headerLine);
      headerDue = false;
      stdout.bytes(chunk);
    }
  }
}

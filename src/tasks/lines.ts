import { MIB } from '../base/limits';
import { joinFields } from '../base/text';
import { stdout } from '../base/writer';
import { columnCount } from '../table/columns';
import type { Source } from '../table/layout';
import { strictLog, TableReader } from '../table/reader';
import { openAssignment, type TableFlags } from '../streaming/sources';

/**
 * Gives a user's own mapper what it expects of a file that tasks must read themselves: lines. They are
 * the file's own or, where quotes or another syntax hide the fields, tidy rows.
 */
export function passLines(flags: TableFlags): Promise<void> {
  const all = (source: Source): number[] => [...Array(columnCount(source)).keys()];
  return openAssignment(flags).eachSplit(async (split) => {
    const { source } = split;
    const isTidied =
      source.quoted || source.parquet !== undefined || source.skip > 1 || source.own !== undefined;
    const reader = new TableReader(split, all(source), strictLog(source, split.start));
    if (isTidied) return reader.eachRow((values) => stdout.line(joinFields(values)));
    let headerDue = split.start === 0;
    for await (const chunk of reader.chunks(undefined, MIB)) {
      if (headerDue && reader.headerLine) stdout.byteLine(reader.headerLine);
      headerDue = false;
      stdout.bytes(chunk);
    }
  });
}

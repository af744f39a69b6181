import type { Values } from '../../base/flags';
import { stdout } from '../../base/writer';
import { columnCount } from '../../inputs/rows/columns';
import { writeRecord } from '../../inputs/rows/fields';
import { TIDY, type Source } from '../../inputs/rows/layout';
import { Input } from '../../streaming/input';
import { count } from '../../streaming/report';
import { PASS_FLAGS } from '../flags';
import { classColumns, expectedNames } from './classes';
import { KEYED_FLAGS } from './keyed-input';
import { loadMembership } from './membership';
import { FILTERS_FLAG } from './resident';

export const FILTER_FLAGS = {
  ...KEYED_FLAGS,
  ...FILTERS_FLAG,
  ...PASS_FLAGS,
};

export async function passRows(flags: Values<typeof FILTER_FLAGS>): Promise<void> {
  const membership = loadMembership(flags, flags.only.length > 0 ? flags.only : undefined);
  const { scanner, keys } = membership;
  const input = new Input(flags, expectedNames(flags));
  const { original, parquet } = input.source;
  // Rows go out as they came in. Those of a tidied file are put back into its dialect.
  const rewrites = original !== undefined || parquet !== undefined;
  const choose = (source: Source): number[] => [
    ...classColumns(source, { key: flags.key, single: true }),
    ...(rewrites ? Array(columnCount(source)).keys() : []),
  ];

  await input.read(choose, async (reader) => {
    // The client of an engine prints the header itself, once for all splits.
    let headerDue = flags.sources === undefined && input.source.header;
    const passHeader = (): void => {
      if (headerDue && reader.headerLine) stdout.line(reader.headerLine.toString());
      headerDue = false;
    };
    await scanner.scan(reader, keys, (base) => {
      passHeader();
      const held = membership.held();
      let passed = 0;
      for (let row = 0; row < held.length; row++) {
        if (held[row] === (flags.invert ? 1 : 0)) continue;
        const at = scanner.lineStarts[row] - base;
        if (rewrites)
          reader.visitLineAt(at, (values) =>
            stdout.line(writeRecord(values.slice(1), original ?? TIDY, true)),
          );
        else stdout.byteLine(reader.lineAt(at));
        passed++;
      }
      count('results', passed);
    });
    passHeader();
  });
}

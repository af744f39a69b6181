import { stdout } from '../base/writer';
import { KEYED_FLAGS } from '../operators/keyed-input';
import { loadMembership } from '../operators/membership';
import { FILTERS_FLAG } from '../operators/resident';
import { Input } from '../streaming/input';
import { count } from '../streaming/report';
import { task } from '../streaming/task';
import { classColumns, expectedNames } from '../tables/classes';
import { columnCount } from '../tables/columns';
import { writeRecord } from '../tables/fields';
import { TIDY, type Source } from '../tables/layout';

const FLAGS = {
  ...KEYED_FLAGS,
  ...FILTERS_FLAG,
  invert: { type: 'boolean' },
  only: { type: 'string', multiple: true },
} as const;

const SUMMARY = 'Passes on the rows whose key may be in a filter; with --invert, certainly is not.';

task(SUMMARY, FLAGS, async (flags) => {
  const membership = loadMembership(flags, flags.only);
  const { scanner, keying } = membership;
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
    await scanner.scan(reader, { keying }, (base) => {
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
});

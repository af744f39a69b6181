import { join } from 'node:path';
import { expect, UsageError } from '../../base/errors';
import { stdout, Writer } from '../../base/writer';
import { LOAD_FLAGS, loadOptions, PASS_FLAGS } from '../../filters/flags';
import { provideFilters } from '../../filters/plan/given';
import { classColumns, expectedNames } from '../../filters/tasks/classes';
import { checkMembership } from '../../filters/tasks/membership';
import { writeRecord } from '../../inputs/rows/fields';
import type { Source } from '../../inputs/rows/layout';
import { prepareTable } from '../../inputs/table';
import { jobCommand } from '../command';

/** The header as the file has it; empty if it has none. */
function headerOf(source: Source): string {
  const names = Array.from(
    { length: source.width },
    (_, place) => source.columns[place] ?? (source.original ? undefined : ''),
  );
  const dialect = source.original ?? source;
  return source.header
    ? writeRecord(
        names.filter((name) => name !== undefined),
        dialect,
        true,
      )
    : '';
}

/** Rows go out as they came in, behind one header. */
function checkAlike(sources: Source[], key?: string): void {
  const form = (source: Source): string =>
    JSON.stringify([(source.original ?? source).delimiter, source.columns]);
  for (const source of sources) {
    classColumns(source, { key, single: true });
    expect(
      form(source) === form(sources[0]),
      `${sources[0].label} and ${source.label} differ in columns or delimiter; filter them one at a time`,
    );
  }
}

export const filter = jobCommand({
  name: 'filter',
  takes: 'FILTERS INPUT...',
  summary: 'Pass on the rows whose key may be in a filter',
  flags: { ...PASS_FLAGS, ...LOAD_FLAGS },
  examples: [
    'filter out title.basics.tsv.gz --only 9 --only 10',
    'filter seen.guava visits.csv --key url --invert',
  ],
  results: ['result'],
  async run(chain, [filters, ...paths], settings) {
    const { options } = chain.workspace;
    if (options.json && options.output === undefined)
      throw new UsageError('the rows take up stdout, so --json needs -o DIR');
    checkMembership(await provideFilters(chain, filters, loadOptions(settings)), settings.only);
    const table = await prepareTable(
      { name: 'input', paths, names: expectedNames(settings), mayBeEmpty: true },
      chain.workspace,
    );
    const sources = table.files.map(({ source }) => source);
    checkAlike(sources, settings.key);
    chain.datasets.addTable(table);
    await chain.run('filter', settings);

    return async (rejected) => {
      const out =
        options.output === undefined
          ? stdout
          : Writer.create(join(chain.workspace.draft, 'rows.txt'));
      const header = sources.map(headerOf).find((line) => line !== '');
      if (header !== undefined) out.line(header);
      for (const chunk of await chain.datasets.chunks('result')) out.bytes(chunk);
      if (out !== stdout) out.close();
      const rows = chain.counter('result', 'results');
      return { summary: options.json ? JSON.stringify({ rows, rejected }) : undefined };
    };
  },
});

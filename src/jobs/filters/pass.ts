/** `filter`: the rows go out as they came in, behind the input's own header. */
import { join } from 'node:path';
import { BloomstreamError } from '../../base/errors';
import { stdout, Writer } from '../../base/writer';
import type { Job } from '../../chain/job';
import { prepareTable } from '../../chain/table';
import { checkMembership } from '../../operators/membership';
import type { LoadOptions } from '../../store/foreign-file';
import { classColumns, expectedNames } from '../../tables/classes';
import { writeRecord } from '../../tables/fields';
import type { Source } from '../../tables/layout';
import { provideFilters } from './given';
import { rowFlags } from './settings';

export interface PassOptions extends LoadOptions {
  key?: string;
  invert?: boolean;
  /** The classes to ask; all by default. */
  only?: string[];
}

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

export function passJob(
  filters: string,
  paths: string[],
  { key, invert, only = [], ...load }: PassOptions,
): Job {
  let sources: Source[] = [];
  return {
    results: ['result'],
    async run(chain) {
      const set = await provideFilters(chain, filters, load);
      checkMembership(set, only);
      const table = await prepareTable(
        { name: 'input', paths, names: expectedNames({ key }), mayBeEmpty: true },
        chain.workspace,
      );
      sources = table.files.map(({ source }) => source);
      const form = (source: Source): string =>
        JSON.stringify([(source.original ?? source).delimiter, source.columns]);
      for (const source of sources) {
        classColumns(source, { key, single: true });
        if (form(source) === form(sources[0])) continue;
        throw new BloomstreamError(
          `${sources[0].label} and ${source.label} differ in columns or delimiter; filter them one at a time`,
        );
      }
      chain.datasets.addTable(table);
      const args = [
        ...rowFlags({ key }),
        ...only.map((name) => `--only=${name}`),
        ...(invert ? ['--invert'] : []),
      ];
      await chain.run('filter', { args });
    },
    async finish(chain, rejected) {
      const { options, draft } = chain.workspace;
      const out = options.output === undefined ? stdout : Writer.create(join(draft, 'rows.txt'));
      const header = sources.map(headerOf).find((line) => line !== '');
      if (header !== undefined) out.line(header);
      for (const chunk of await chain.datasets.chunks('result')) out.bytes(chunk);
      if (out !== stdout) out.close();
      const rows = chain.counter('result', 'results');
      return { summary: options.json ? JSON.stringify({ rows, rejected }) : undefined };
    },
  };
}

import { UsageError } from '../../base/errors';
import { pick, text, type Values } from '../../base/flags';
import { logInfo } from '../../base/log';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { KEY_FLAG, LOAD_FLAGS, loadOptions } from '../../filters/flags';
import { keyedRequest } from '../../filters/plan/input';
import { withFilters } from '../../filters/plan/stored';
import { classColumns } from '../../filters/rows/classes';
import { readAsBuilt } from '../../filters/rows/keyed-input';
import { openQuery, type Query } from '../../filters/rows/query';
import { answerLine, answerRows } from '../../filters/tasks/answers';
import { keyOnly } from '../../filters/tasks/filter';
import { READING_FLAGS } from '../../inputs/infer/flags';
import { STDIN, stdinContext } from '../../inputs/open';
import { openFiles } from '../../inputs/splits';
import { openTable } from '../../inputs/table';
import { CLOSED_MEANS, type KeySet } from '../../sets/key-set';
import { openSet } from '../../sets/store';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { Input } from '../../streaming/input';
import { wholeTable } from '../../streaming/sources';
import { TableReader } from '../../table/reader';
import { command } from './command';

const FLAGS = {
  input: text('A table with the keys, in any form that the jobs read'),
  ...KEY_FLAG,
  ...LOAD_FLAGS,
  ...READING_FLAGS,
  ...CLUSTER_FLAGS,
};

type Flags = Values<typeof FLAGS>;

function warnIfClosed(set: KeySet, path: string): void {
  if (set.closed) logInfo(`${path} is a closed set, and ${CLOSED_MEANS}.`);
}

function answerTable(query: Query, flags: Flags): Promise<void> {
  return withWorkspace('lookup', jobOptions(flags), async (workspace) => {
    const rows = keyOnly(flags);
    readAsBuilt(query.set, workspace.options.tables, flags.key);
    const request = keyedRequest([flags.input ?? STDIN], rows, query.set.keyEncoding);
    const table = await workspace.openTable({ ...request, streams: true, mayBeEmpty: true });
    const input = new Input({}, wholeTable(table));
    for await (const reader of input.readers((source) => classColumns(source, rows)))
      await answerRows(query, reader);
  });
}

export const lookup = command({
  name: 'lookup',
  takes: 'FILTERS [KEY...]',
  summary: 'Print the classes that may hold each key; keys from stdin if none is given',
  flags: FLAGS,
  examples: [
    'lookup out tt0111161 tt0068646',
    'lookup out --input users.csv --key email',
    'lookup ids.guava --key-type long -- -5',
  ],
  async run([filters, ...keys], flags) {
    const isTable = Object.entries({ ...pick(READING_FLAGS, flags), key: flags.key }).some(
      ([flag, given]) => flag !== 'lines' && given !== undefined,
    );
    if (keys.length > 0 && (isTable || flags.input !== undefined))
      throw new UsageError('give keys or a table of them, not both');
    return withFilters(filters, flags, async (path) => {
      if (keys.length > 0) {
        const set = openSet([path], loadOptions(flags));
        warnIfClosed(set, filters);
        for (const key of keys) stdout.line(answerLine(key, set.lookup(key)));
        return;
      }
      const query = openQuery([path], loadOptions(flags));
      warnIfClosed(query.set, filters);
      if (isTable || flags.input !== undefined) return answerTable(query, flags);
      const table = await openTable(
        { paths: [STDIN], streams: true, verbatim: true, mayBeEmpty: true },
        {},
        stdinContext(),
      );
      for await (const split of openFiles(table))
        await answerRows(query, new TableReader(split, classColumns(split.source, keyOnly({}))));
    });
  },
});

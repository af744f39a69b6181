import { fstatSync } from 'node:fs';
import { UsageError } from '../../base/errors';
import { pick, text, type Values } from '../../base/flags';
import { descriptorReader } from '../../base/lines';
import { logInfo } from '../../base/log';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { Files } from '../../files';
import type { FilterSet } from '../../sets/bloom/filter-set';
import { KEY_FLAG, LOAD_FLAGS, loadOptions } from '../../filters/flags';
import { withFilters } from '../../filters/plan/stored';
import { keyedRequest } from '../../filters/plan/input';
import { CLOSED_MEANS, RibbonSet } from '../../sets/ribbon/set';
import { openRibbonAsTold } from '../../sets/store';
import {
  answerLine,
  answerRows,
  askableFilters,
  askableRibbon,
  type Askable,
} from '../../filters/tasks/answers';
import { classColumns } from '../../filters/rows/classes';
import { keyOnly } from '../../filters/tasks/filter';
import { readAsBuilt } from '../../filters/rows/keyed-input';
import { copyResident, loadResident } from '../../filters/tasks/resident';
import { READING_FLAGS } from '../../inputs/infer/flags';
import { gathered } from '../../inputs/infer/stream';
import { LINES, type Source } from '../../table/layout';
import { strictLog, TableReader } from '../../table/reader';
import { prepareTable } from '../../inputs/table';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { Input } from '../../streaming/input';
import { withSplit } from '../../streaming/descriptors';
import { command } from './command';

const FLAGS = {
  input: text('A table with the keys, in any form that the jobs read'),
  ...KEY_FLAG,
  ...LOAD_FLAGS,
  ...READING_FLAGS,
  ...CLUSTER_FLAGS,
};

type Flags = Values<typeof FLAGS>;

function noteClosed(set: FilterSet, path: string): void {
  if (set instanceof RibbonSet && set.closed)
    logInfo(`${path} is a closed set, and ${CLOSED_MEANS}.`);
}

/** Filters of this machine are read straight into the kernel's memory. */
function withAskable(
  path: string,
  flags: Flags,
  use: (asked: Askable) => Promise<void>,
): Promise<void> {
  if (Files.here(path) !== undefined) {
    const ribbon = openRibbonAsTold(path, loadOptions(flags));
    if (ribbon) return use(askableRibbon(ribbon));
    return use(askableFilters(loadResident({ ...flags, filters: [path], shards: [] })));
  }
  return withFilters(path, flags, (set) =>
    use(set instanceof RibbonSet ? askableRibbon(set) : askableFilters(copyResident(set))),
  );
}

function answerTable(asked: Askable, path: string, flags: Flags): Promise<void> {
  return withWorkspace('lookup', jobOptions(flags), async (workspace) => {
    const rows = keyOnly(flags);
    readAsBuilt(asked.set, workspace.options.tables, flags.key);
    const request = {
      ...keyedRequest([path], rows, asked.set.keyEncoding),
      mayBeEmpty: true,
      onClient: true,
    };
    for (const { source, stretches } of (await prepareTable(request, workspace)).files) {
      const whole = { start: 0, end: stretches ? (stretches.at(-1)?.end ?? 0) : Infinity };
      // Without an id, its bad rows are named on stderr.
      const bare = { ...source, id: undefined };
      const input = new Input(
        {},
        { source: bare, eachSplit: (use) => withSplit(bare, whole, use) },
      );
      await input.read(
        (own) => classColumns(own, rows),
        (reader) => answerRows(asked, reader),
      );
    }
  });
}

/** Each line is answered as soon as it has come, so a program can hold a dialogue. */
function answerStdin(asked: Askable): Promise<void> {
  const source: Source = { ...LINES, table: 'input', label: 'stdin', path: 'stdin' };
  const read = fstatSync(0).isFile() ? descriptorReader(0) : gathered(process.stdin);
  return answerRows(asked, new TableReader({ source, start: 0, read }, [0], strictLog(source)));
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
    if (keys.length > 0) {
      return withFilters(filters, flags, (set) => {
        noteClosed(set, filters);
        for (const key of keys) stdout.line(answerLine(key, set.lookup(key)));
      });
    }
    return withAskable(filters, flags, async (asked) => {
      noteClosed(asked.set, filters);
      return isTable || flags.input !== undefined
        ? answerTable(asked, flags.input ?? '-', flags)
        : answerStdin(asked);
    });
  },
});

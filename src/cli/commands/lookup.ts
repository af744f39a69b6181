import { ensure, UsageError } from '../../base/errors';
import { once, pick, text, toggle, type Values } from '../../base/flags';
import { logInfo } from '../../base/log';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { KEY_FLAG, LOAD_FLAGS, loadOptions } from '../../filters/flags';
import { asking, keyedRequest } from '../../filters/plan/input';
import { withFilters } from '../../filters/plan/stored';
import { classColumns } from '../../filters/rows/classes';
import { readAsBuilt } from '../../filters/rows/keyed-input';
import { openQuery, type Query } from '../../filters/rows/query';
import {
  answerLine,
  AS_JSON,
  AS_STATUS,
  AS_TEXT,
  MemberFound,
  type AnswerForm,
} from '../../filters/tasks/answer-forms';
import { answerRows, Misfits } from '../../filters/tasks/answers';
import { keyOnly } from '../../filters/tasks/filter';
import { FORMAT_FLAGS } from '../../inputs/infer/flags';
import { labelOf, STDIN, stdinContext } from '../../inputs/open';
import { openFiles } from '../../inputs/splits';
import { openTable } from '../../inputs/table';
import { CLOSED_MEANS } from '../../sets/key-set';
import { openSet } from '../../sets/store';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { Input } from '../../streaming/input';
import { wholeTable } from '../../streaming/sources';
import { TableReader } from '../../table/reader';
import { command } from './command';

const FLAGS = {
  input: once(text('A table with the keys, in any form that the jobs read', 'TABLE')),
  ...KEY_FLAG,
  json: toggle('Print one JSON object for each key'),
  any: toggle('Print nothing; exit with 0 if some key has a class, and else with 3'),
  ...LOAD_FLAGS,
  ...FORMAT_FLAGS,
  ...CLUSTER_FLAGS,
};

type Flags = Values<typeof FLAGS>;

const NONE_FOUND = 3;

function formOf({ json, any }: Flags): AnswerForm {
  if (json && any) throw new UsageError('--any prints nothing, so it takes no --json');
  return any ? AS_STATUS : json ? AS_JSON : AS_TEXT;
}

function answerTable(query: Query, flags: Flags, misfits: Misfits): Promise<void> {
  return withWorkspace('lookup', jobOptions(flags), async (workspace) => {
    const rows = keyOnly(flags);
    readAsBuilt(query.set, workspace.options.tables, flags.key);
    const path = flags.input ?? STDIN;
    const request = keyedRequest([path], rows, asking(query.set, flags));
    const table = await workspace.openTable({ ...request, streams: true, mayBeEmpty: true });
    const input = new Input({}, wholeTable(table, labelOf(path)));
    for await (const reader of input.readers((source) => classColumns(source, rows)))
      await answerRows(query, reader, misfits, formOf(flags));
  });
}

async function answerLines(query: Query, flags: Flags, misfits: Misfits): Promise<void> {
  const request = { paths: [STDIN], streams: true, verbatim: 'keys' as const, mayBeEmpty: true };
  for await (const split of openFiles(await openTable(request, {}, stdinContext())))
    await answerRows(
      query,
      new TableReader(split, classColumns(split.source, keyOnly({}))),
      misfits,
      formOf(flags),
    );
}

export const lookup = command({
  name: 'lookup',
  takes: 'FILTERS [KEY...]',
  summary: 'Print the classes that may hold each key; keys from stdin if none is given',
  flags: FLAGS,
  examples: [
    'lookup out tt0111161 tt0068646',
    'lookup out --input users.csv --key email',
    'lookup blocked --any "$host" && echo blocked',
    'lookup ids.guava --key-type long -- -5',
  ],
  async run([filters, ...keys], flags) {
    const formatFlags = { ...pick(FORMAT_FLAGS, flags), lines: undefined };
    const isTable = [flags.input, flags.key, ...Object.values(formatFlags)].some(
      (each) => each !== undefined,
    );
    if (keys.length > 0 && isTable) throw new UsageError('give keys or a table of them, not both');
    const form = formOf(flags);
    const answer = async (path: string): Promise<void> => {
      const query = keys.length > 0 ? undefined : openQuery([path], loadOptions(flags));
      const set = query?.set ?? openSet([path], loadOptions(flags));
      ensure(
        !(set.closed && flags.any),
        `--any would always succeed, since a closed set ${CLOSED_MEANS}`,
      );
      if (set.closed) logInfo(`${filters} is a closed set, and ${CLOSED_MEANS}.`);
      const misfits = new Misfits(set);
      for (const key of keys) {
        const classes = set.lookup(key);
        if (classes.length === 0) misfits.check(key);
        stdout.bytes(Buffer.from(answerLine(form, key, classes)));
      }
      if (query) await (isTable ? answerTable : answerLines)(query, flags, misfits);
      misfits.end();
      if (flags.any) process.exitCode = NONE_FOUND;
    };
    await withFilters(filters, flags, answer).catch((error: unknown) => {
      if (!(error instanceof MemberFound)) throw error;
    });
  },
});

import { ensure, UsageError } from '../../base/errors';
import { once, text, toggle, value, type Values } from '../../base/flags';
import { logInfo } from '../../base/log';
import { formatCount, formatRate, plural } from '../../base/units';
import { oneOf } from '../../base/values';
import { LineDeduper } from '../../filters/dedupe/lines';
import { RowDeduper } from '../../filters/dedupe/rows';
import { StateFile } from '../../filters/dedupe/state';
import { readFpp } from '../../filters/flags';
import { keyedRequest } from '../../filters/plan/input';
import { keyOnly } from '../../filters/tasks/filter';
import { DIALECT_FLAGS, FORMAT_FLAGS } from '../../inputs/infer/flags';
import { STDIN } from '../../inputs/open';
import { openText } from '../../inputs/splits';
import type { TableRequest } from '../../inputs/table';
import { keyRules, type KeyEncoding } from '../../sets/formats/format';
import { DEFAULT_FPP } from '../../sets/formats/sizing';
import { Stack } from '../../sets/growing/stack';
import type { GrowingState } from '../../sets/growing/stored';
import { jobOptions } from '../../steps/flags';
import { withWorkspace, type Workspace } from '../../steps/workspace';
import { KEY_TYPES } from '../../table/key-types';
import type { Source } from '../../table/layout';
import { command } from './command';

const TABLE_FLAGS = { ...DIALECT_FLAGS, encoding: FORMAT_FLAGS.encoding };
const FLAGS = {
  fpp: {
    ...value(`The share of new lines that may be dropped (default ${DEFAULT_FPP})`, readFpp),
    alias: 'p',
  },
  key: once(text('Compare this column, a name or a position, and not whole lines')),
  'key-type': value(`With --key: compare keys as ${KEY_TYPES.join(', ')}`, oneOf(KEY_TYPES)),
  'ignore-case': toggle('Keys that differ only in case are one'),
  state: text('A file that remembers what was seen, from one run to the next'),
  quiet: { ...toggle('Print no summary'), alias: 'q' },
  ...TABLE_FLAGS,
};
type DedupeSettings = Values<typeof FLAGS>;

function keyEncodingFor(flags: DedupeSettings): KeyEncoding {
  const { key, 'key-type': keyType = 'string', 'ignore-case': ignoreCase } = flags;
  const ofTables = [...Object.keys(TABLE_FLAGS), 'key-type'] as (keyof DedupeSettings)[];
  const stray = ofTables.find((name) => name !== 'lines' && flags[name] !== undefined);
  if (key === undefined && stray)
    throw new UsageError(`--${stray} needs --key; without it, whole lines are compared`);
  return { format: 'classic', keyType, ...keyRules({ ignoreCase, lines: key === undefined }) };
}

function requestFor(key?: string): Partial<TableRequest> {
  if (key === undefined) return { verbatim: true };
  return keyedRequest([], keyOnly({ key }));
}

function describeKeys({ keyType, ignoreCase, lines }: KeyEncoding): string {
  return `${lines ? 'whole lines' : `a --key of type ${keyType}`}${ignoreCase ? ' with --ignore-case' : ''}`;
}

/** What the state holds, which must have been made in the same way, or else an empty filter. */
function begin(keyEncoding: KeyEncoding, p: number | undefined, state?: StateFile): GrowingState {
  const grown = state?.load();
  if (!state || !grown) return { keyEncoding, stack: new Stack(p ?? DEFAULT_FPP) };
  const [theirs, ours] = [grown.keyEncoding, keyEncoding].map(describeKeys);
  if (theirs !== ours)
    throw new UsageError(`${state.label} remembers ${theirs}, and this run compares ${ours}`);
  if (p !== undefined && p !== grown.stack.p)
    throw new UsageError(`${state.label} was begun at -p ${grown.stack.p}, and cannot change it`);
  return grown;
}

/** Rows go out as they came in, behind one header, so all files must write them alike. */
function checkAlike(first: Source, source: Source): void {
  const form = ({ delimiter, columns, syntax }: Source): string =>
    JSON.stringify(syntax === 'json' || [delimiter, columns]);
  ensure(
    form(first) === form(source),
    `${first.label} and ${source.label} differ in columns or delimiter; take them one at a time, with one --state`,
  );
}

async function dedupeAll(
  inputs: string[],
  flags: DedupeSettings,
  workspace: Workspace,
): Promise<void> {
  const { key } = flags;
  const keyEncoding = keyEncodingFor(flags);
  using state = flags.state === undefined ? undefined : new StateFile(flags.state);
  const grown = begin(keyEncoding, flags.fpp, state);
  const { stack } = grown;
  const keysBefore = stack.keys;
  const deduper =
    key === undefined
      ? new LineDeduper(stack, keyEncoding)
      : new RowDeduper(stack, keyEncoding, key);
  const request = { ...requestFor(key), streams: true, mayBeEmpty: true, mayLackFiles: true };
  let first: Source | undefined;
  try {
    for (const path of inputs.length > 0 ? inputs : [STDIN]) {
      const table = await workspace.openTable({ ...request, paths: [path] });
      for await (const split of openText(table, key === undefined)) {
        checkAlike((first ??= split.source), split.source);
        await deduper.read(split, workspace.signal);
      }
    }
  } finally {
    if (keysBefore === 0 || stack.keys > keysBefore) state?.save(grown);
  }
  const { seen, passed } = deduper.printer;
  const noun = key === undefined ? 'line' : 'row';
  logInfo(
    `Passed on ${formatCount(passed)} of ${plural(seen, noun)}. A share of up to ` +
      `${formatRate(stack.p)} of new ${noun}s may have been dropped as repeats; -p sets it.`,
  );
}

export const dedupe = command({
  name: 'dedupe',
  takes: '[INPUT...]',
  summary: 'Pass on each line the first time that it is seen; a share p of new ones may be dropped',
  flags: FLAGS,
  examples: ['dedupe urls.txt', 'dedupe --key id --state seen < events.csv'],
  run: (inputs, flags) =>
    withWorkspace('dedupe', jobOptions(flags), (workspace) => dedupeAll(inputs, flags, workspace)),
});

import { fail, UsageError } from '../../base/errors';
import { items, required, toggle, value, type Values } from '../../base/flags';
import { MAX_BROADCAST_BYTES, MIB } from '../../base/limits';
import { eachLine } from '../../base/lines';
import { logInfo, warn } from '../../base/log';
import { quote, unescapeField } from '../../base/text';
import { formatBytes, formatCount, parseBytes, plural, sum } from '../../base/units';
import { oneOf } from '../../base/values';
import { readFpp } from '../../filters/flags';
import { surveyFor } from '../../inputs/survey';
import { tableBytes } from '../../inputs/table';
import { valueForm } from '../../outputs/place';
import type { Chain } from '../../steps/chain';
import { deliver } from '../../steps/deliver';
import type { Finish, Outcome } from '../../steps/job';
import { surveyDataset } from '../../steps/survey';
import { prepareTable, type JobTable } from '../../steps/tables';
import type { Workspace } from '../../steps/workspace';
import { findColumn, isPosition } from '../../table/columns';
import { isSpelledType, KEY_TYPES } from '../../table/key-types';
import {
  HELD,
  keepsUnmatched,
  makesPairs,
  TYPE_FLAG,
  type Comparison,
  type JoinFlags,
} from '../tasks/join';
import { INDEX_BYTES } from '../tasks/side-table';
import { joinColumns, parseOn, selectedNames, type JoinColumns } from './columns';
import { planKeys } from './keys';
import {
  DoesNotFit,
  estimate,
  filterIsOfUse,
  JOIN_STRATEGIES,
  planJoin,
  type Estimate,
  type Plan,
  type Sides,
} from './planner';

/** A result up to this size is sorted, so that every engine and strategy prints the same bytes. */
const SORTED_BYTES = 32 * MIB;

export const JOIN_SETTINGS = {
  on: required(items('COL, or LARGE_COL=SMALL_COL; several make a composite key', String)),
  ...TYPE_FLAG,
  'ignore-case': toggle('Compare keys without regard to case'),
  'key-type': value(
    `Compare keys as ${KEY_TYPES.join(', ')} (default by the columns, else string)`,
    oneOf(KEY_TYPES),
  ),
  strategy: value(JOIN_STRATEGIES.join(', '), oneOf(JOIN_STRATEGIES), 'auto'),
  select: items('The columns of the result; large.COL and small.COL tell twins apart', String),
  unique: toggle('Fail if a key repeats on either side'),
  memory: value(
    'The most that a broadcast side may take',
    (size) => Math.min(parseBytes(size), MAX_BROADCAST_BYTES),
    '256MiB',
  ),
  fpp: { ...value("The rate of the bloom strategy's filter", readFpp, '0.001'), alias: 'p' },
};

export type JoinSettings = Values<typeof JOIN_SETTINGS>;

export interface PlannedJoin {
  columns: JoinColumns;
  compare: Comparison[];
  sides: Sides;
  plan: Plan;
}

/** Without a chain, JSON Lines has only the columns of its first lines. */
export async function prepareJoin(
  [large, small]: string[],
  settings: JoinSettings,
  workspace: Workspace,
  chain?: Chain,
): Promise<PlannedJoin> {
  const { type, select, strategy, memory: budget } = settings;
  if (large === '-' && small === '-') throw new UsageError('only one side can come from stdin');
  const on = parseOn(settings.on);
  const taken = new Set<string>();
  const form = valueForm(workspace.options);
  const prepare = async (name: string, path: string, keys: string[]): Promise<JobTable> => {
    const names = keys.filter((key) => !isPosition(key));
    const table = await prepareTable(
      { name, paths: [path], names, mayBeEmpty: true, taken },
      workspace,
    );
    const hasKeys = table.files
      .slice(0, 1)
      .every(({ source }) => names.every((key) => findColumn(source, key) >= 0));
    const givesColumns = name === 'left' || makesPairs(type);
    if (chain && (givesColumns || !hasKeys))
      await surveyDataset(chain, table, surveyFor(form, [...names, ...selectedNames(select)]));
    return table;
  };
  const left = await prepare('left', large, on[0]);
  const right = await prepare('right', small, on[1]);
  const columns = joinColumns(
    [left, right],
    on,
    type,
    form,
    select.length > 0 ? select : undefined,
  );
  const compare = await planKeys(columns, settings);
  const sides = {
    left: await estimate(columns.left, large),
    right: await estimate(columns.right, small),
  };
  return { columns, compare, sides, plan: planJoin(strategy, type, sides, budget) };
}

/** The plan, as the tasks take it. */
function taskSettings({ columns, compare, plan }: PlannedJoin, settings: JoinSettings): JoinFlags {
  const { left, right, order, rightOrder } = columns;
  const position = (place: number): string => String(place + 1);
  return {
    type: settings.type,
    compare,
    'keep-misfits': settings['key-type'] === undefined,
    left: 'left',
    'left-key': left.keys.map(position),
    'left-column': left.carried.map(({ column }) => position(column)),
    'right-key': right.keys.map(position),
    'right-column': right.carried.map(({ column }) => position(column)),
    'hold-left': plan.held === 'left',
    order,
    'right-order': rightOrder,
  };
}

function runPlan(chain: Chain, planned: PlannedJoin, settings: JoinSettings): Promise<void> {
  const { sides, plan } = planned;
  const { type, unique, fpp, memory: budget } = settings;
  const { strategy, held, reason } = plan;
  const typed = planned.compare.filter(
    (each) => isSpelledType(each) && settings['key-type'] === undefined,
  );
  if (typed.length > 0) logInfo(`keys are compared as ${typed.join(' and ')} (--key-type)`);
  logInfo(`${strategy} join, because ${reason}`);
  chain.beforeStep = (name) => {
    if (!['met', 'result'].includes(name) || strategy !== 'broadcast') return;
    const bytes =
      tableBytes(chain.datasets.table('side')) + INDEX_BYTES * chain.counter('side', 'keyed');
    if (bytes > budget) throw new DoesNotFit(sides[held].label, bytes, budget);
  };
  return chain.run('join', {
    ...taskSettings(planned, settings),
    'keeps-held': keepsUnmatched(type, held),
    plan: strategy === 'bloom' && !filterIsOfUse(type, held) ? 'repartition' : strategy,
    unique,
    fpp,
  });
}

async function refuseRepeats(chain: Chain, { sides, plan }: PlannedJoin): Promise<void> {
  const repeated = chain.counter('repeats', 'repeated');
  if (repeated === 0) return;
  let first = '';
  eachLine(await chain.datasets.chunks('repeats'), (line) => {
    if (first === '' || line < first) first = line;
  });
  const [key, tag, times] = first.split('\t');
  const { label } = (tag === HELD) === (plan.held === 'left') ? sides.left : sides.right;
  const more = plural(repeated - 1, 'other key repeats', 'other keys repeat');
  const others = repeated > 1 ? `, and ${more}` : '';
  fail(`--unique: the key ${quote(unescapeField(key))} occurs ${times} times in ${label}${others}`);
}

export async function runJoin(
  chain: Chain,
  paths: string[],
  settings: JoinSettings,
): Promise<Finish> {
  const planned = await prepareJoin(paths, settings, chain.workspace, chain);
  chain.datasets.addTable(planned.columns.left.table);
  chain.datasets.addTable(planned.columns.right.table);
  try {
    await runPlan(chain, planned, settings);
  } catch (error) {
    if (!(error instanceof DoesNotFit) || settings.strategy !== 'auto') throw error;
    const reason = 'the broadcast side turned out larger than its sample suggested';
    planned.plan = { ...planned.plan, strategy: 'bloom', reason };
    await runPlan(chain, planned, settings);
  }
  await refuseRepeats(chain, planned);
  return (rejected) => finishJoin(chain, planned, rejected);
}

function finishJoin(chain: Chain, planned: PlannedJoin, rejected: number): Promise<Outcome> {
  const { sides, plan } = planned;
  const filtered = chain.datasets.has('filter');
  const counters = {
    dropped: chain.counter('result', 'dropped by filter'),
    falsePositives: filtered ? chain.counter('result', 'shuffled unmatched') : 0,
    shuffledBytes: sum(chain.steps.map((step) => step.shuffledBytes)),
  };
  if (filtered) {
    const { dropped, falsePositives, shuffledBytes } = counters;
    logInfo(
      `The filter dropped ${plural(dropped, 'row')} and let ${formatCount(falsePositives)} false positives through; ${formatBytes(shuffledBytes)} were shuffled.`,
    );
  }
  if (chain.counter('result', 'matched') === 0) {
    const show = ({ label, someKey }: Estimate): string =>
      someKey === undefined ? `${label} shows no key` : `${label} has keys like ${quote(someKey)}`;
    warn(`no row matched: ${show(sides.left)}, and ${show(sides.right)}`);
  }
  const details = (): object => ({ strategy: plan.strategy, ...counters });
  const { header: columns, types } = planned.columns;
  return deliver(chain, {
    dataset: 'result',
    columns,
    types,
    sortUpTo: SORTED_BYTES,
    rejected,
    details,
  });
}

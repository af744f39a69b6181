import { BloomstreamError } from '../../base/errors';
import { MIB } from '../../base/limits';
import { eachLine } from '../../base/lines';
import { tell, warn } from '../../base/talk';
import { quote, unescapeField } from '../../base/text';
import { formatBytes, formatCount, plural, sum } from '../../base/units';
import type { Chain } from '../../chain/chain';
import { deliver } from '../../chain/deliver';
import type { Job } from '../../chain/job';
import { prepareTable, tableBytes } from '../../chain/table';
import type { Workspace } from '../../chain/workspace';
import { HELD, type JoinType } from '../../operators/join';
import { isPosition } from '../../tables/columns';
import { joinColumns, parseOn, type JoinColumns } from './columns';
import { DoesNotFit, estimate, filterIsOfUse, INDEX_BYTES, planJoin } from './planner';
import type { Estimate, JoinStrategy, Plan } from './planner';

/** A result up to this size is sorted, so that every engine and strategy prints the same bytes. */
const SORTED_BYTES = 32 * MIB;

export interface JoinSettings {
  large: string;
  small: string;
  on: string[];
  type: JoinType;
  strategy: JoinStrategy;
  select?: string[];
  unique: boolean;
  /** The most that a broadcast side may take in a mapper. */
  budget: number;
  p: number;
}

export interface PlannedJoin {
  columns: JoinColumns;
  sides: Record<Plan['held'], Estimate>;
  plan: Plan;
}

export async function prepareJoin(
  settings: JoinSettings,
  workspace: Workspace,
): Promise<PlannedJoin> {
  const { large, small, type, select, strategy, budget } = settings;
  const on = parseOn(settings.on);
  const taken = new Set<string>();
  const prepare = (name: string, path: string, keys: string[]): ReturnType<typeof prepareTable> =>
    prepareTable(
      {
        name,
        paths: [path],
        names: keys.filter((key) => !isPosition(key)),
        mayBeEmpty: true,
        taken,
      },
      workspace,
    );
  const left = await prepare('left', large, on[0]);
  const right = await prepare('right', small, on[1]);
  const columns = joinColumns([left, right], on, type === 'inner' || type === 'left', select);
  const sides = {
    left: await estimate(columns.left, large),
    right: await estimate(columns.right, small),
  };
  return { columns, sides, plan: planJoin(strategy, type, sides, budget) };
}

function taskFlags({ left, right, order }: JoinColumns, type: JoinType, { held }: Plan): string[] {
  const each = (flag: string, values: string[]): string[] =>
    values.map((value) => `--${flag}=${value}`);
  const inOrder =
    order.length === left.carried.length + right.carried.length &&
    order.every((place, i) => place === i + 1);
  return [
    `--type=${type}`,
    '--left=left',
    ...each('left-key', left.keys),
    ...each('left-column', left.carried),
    ...each('right-key', right.keys),
    ...each('right-column', right.carried),
    ...(held === 'left' ? ['--hold-left'] : []),
    ...(inOrder ? [] : [`--order=${order.join()}`]),
  ];
}

function runPlan(
  chain: Chain,
  { columns, sides, plan }: PlannedJoin,
  { type, unique, p, budget }: JoinSettings,
): Promise<void> {
  const { strategy, held, reason } = plan;
  if (!chain.workspace.host.dryRun) tell(`${strategy} join, because ${reason}`);
  chain.beforeStep = (name) => {
    if (name !== 'result' || strategy !== 'broadcast') return Promise.resolve();
    const bytes =
      tableBytes(chain.datasets.table('side')) + INDEX_BYTES * chain.counter('side', 'keyed');
    return bytes <= budget
      ? Promise.resolve()
      : Promise.reject(new DoesNotFit(sides[held].label, bytes, budget));
  };
  return chain.run('join', {
    args: taskFlags(columns, type, plan),
    variables: {
      STRATEGY: strategy === 'bloom' && !filterIsOfUse(type, held) ? 'repartition' : strategy,
      HELD: held,
      STREAMED: held === 'left' ? 'right' : 'left',
      UNIQUE: unique ? '1' : '',
      FPP: p,
    },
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
  const others =
    repeated > 1 ? `, and ${plural(repeated - 1, 'other key repeats', 'other keys repeat')}` : '';
  throw new BloomstreamError(
    `--unique: the key ${quote(unescapeField(key))} occurs ${times} times in ${label}${others}`,
  );
}

export function joinJob(settings: JoinSettings): Job {
  let planned: PlannedJoin;
  return {
    results: ['result'],
    async run(chain) {
      planned = await prepareJoin(settings, chain.workspace);
      chain.datasets.addTable(planned.columns.left.table);
      chain.datasets.addTable(planned.columns.right.table);
      try {
        await runPlan(chain, planned, settings);
      } catch (error) {
        if (!(error instanceof DoesNotFit) || settings.strategy !== 'auto') throw error;
        planned.plan = {
          ...planned.plan,
          strategy: 'bloom',
          reason: 'the broadcast side turned out larger than its sample suggested',
        };
        await runPlan(chain, planned, settings);
      }
      await refuseRepeats(chain, planned);
    },
    finish(chain, rejected) {
      const { columns, sides, plan } = planned;
      const filtered = chain.datasets.has('filter');
      const counters = {
        dropped: chain.counter('result', 'dropped by filter'),
        falsePositives: filtered ? chain.counter('result', 'shuffled unmatched') : 0,
        shuffledBytes: sum(chain.steps.map((step) => step.shuffledBytes)),
      };
      if (filtered) {
        const { dropped, falsePositives, shuffledBytes } = counters;
        tell(
          `The filter dropped ${plural(dropped, 'row')} and let ${formatCount(falsePositives)} false positives through; ${formatBytes(shuffledBytes)} were shuffled.`,
        );
      }
      if (chain.counter('result', 'matched') === 0) {
        const show = ({ label, someKey }: Estimate): string =>
          someKey === undefined
            ? `${label} shows no key`
            : `${label} has keys like ${quote(someKey)}`;
        warn(`no row matched: ${show(sides.left)}, and ${show(sides.right)}`);
      }
      const details = (): object => ({ strategy: plan.strategy, ...counters });
      return deliver(chain, {
        dataset: 'result',
        columns: columns.header,
        sortUpTo: SORTED_BYTES,
        rejected,
        details,
      });
    },
  };
}

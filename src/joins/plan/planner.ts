import { BloomstreamError } from '../../base/errors';
import { formatBytes, formatCount, formatPercent, sum } from '../../base/units';
import { sampleRows, tableRows } from '../../inputs/table';
import { keepsUnmatched, otherSide, type JoinType, type SideName } from '../tasks/join';
import { INDEX_BYTES } from '../tasks/side-table';
import type { SideColumns } from './columns';

export const JOIN_STRATEGIES = ['auto', 'broadcast', 'repartition', 'bloom'] as const;
export type JoinStrategy = (typeof JOIN_STRATEGIES)[number];

/** A filter pays for its two extra steps if at most this share of the streamed keys can match. */
const BLOOM_SHARE = 0.5;

/** What a side's size and first rows suggest of all of it. */
export interface Estimate {
  label: string;
  rows: number;
  keys: number;
  /** Of the columns that the join needs, once in a mapper's memory. */
  heldBytes: number;
  someKey?: string;
}

export interface Plan {
  strategy: Exclude<JoinStrategy, 'auto'>;
  /** The side that is broadcast, or whose keys make the filter, or that reducers hold. */
  held: SideName;
  reason: string;
}

export async function estimate(
  { table, keys, carried }: SideColumns,
  label: string,
): Promise<Estimate> {
  const sample = await sampleRows(table, [...keys, ...carried]);
  const sampleKeys = sample.map((row) => row.slice(0, keys.length).join(',').trim());
  const rowBytes =
    sum(sample.map((row) => Buffer.byteLength(row.join('\t')))) / Math.max(sample.length, 1);
  const rows = tableRows(table);
  return {
    label,
    rows,
    keys: (rows * new Set(sampleKeys).size) / Math.max(sample.length, 1),
    heldBytes: rows * (rowBytes + 3 + INDEX_BYTES),
    someKey: sampleKeys.find((key) => key !== '' && key !== '\\N'),
  };
}

export class DoesNotFit extends BloomstreamError {
  constructor(label: string, bytes: number, budget: number) {
    super(
      `${label} does not fit a broadcast: each mapper would hold about ${formatBytes(bytes)}, and the ` +
        `budget is ${formatBytes(budget)}; use --strategy bloom or repartition, --select fewer columns, or raise --memory`,
    );
  }
}

/** A filter of the held side's keys cannot drop streamed rows that the result must keep. */
export function filterIsOfUse(type: JoinType, held: Plan['held']): boolean {
  return !keepsUnmatched(type, otherSide(held));
}

function forced(strategy: Plan['strategy'], type: JoinType, right: Estimate, budget: number): Plan {
  // An estimate may be off, so a near miss is left for the true size to settle.
  if (strategy === 'broadcast' && right.heldBytes > 1.5 * budget)
    throw new DoesNotFit(right.label, right.heldBytes, budget);
  const idle = strategy === 'bloom' && !filterIsOfUse(type, 'right');
  const note = idle ? `; a ${type} join keeps unmatched rows, so the filter is left out` : '';
  return { strategy, held: 'right', reason: `--strategy asks for it${note}` };
}

export function planJoin(
  strategy: JoinStrategy,
  type: JoinType,
  sides: Record<Plan['held'], Estimate>,
  budget: number,
): Plan {
  const { left, right } = sides;
  if (strategy !== 'auto') return forced(strategy, type, right, budget);
  const swapped = left.rows < right.rows / 2 && left.heldBytes < right.heldBytes;
  const smaller = swapped ? 'left' : 'right';
  const turn = swapped ? 'the first table is the smaller, so the sides swap roles; ' : '';

  // A side whose unmatched rows are kept is broadcast at the price of a second pass over the other.
  const mayHoldLeft = type === 'inner' || keepsUnmatched(type, 'right');
  const broadcastable = (
    swapped && mayHoldLeft ? (['left'] as const) : (['right', 'left'] as const)
  ).filter((side) => (side === 'right' || mayHoldLeft) && sides[side].heldBytes <= budget);
  if (broadcastable.length > 0) {
    const [held] = broadcastable;
    const { label, heldBytes } = sides[held];
    const reason = `${label} takes about ${formatBytes(heldBytes)}, within the budget of ${formatBytes(budget)}, so nothing need be shuffled`;
    return { strategy: 'broadcast', held, reason: (held === 'left' ? turn : '') + reason };
  }

  const tooLarge = `${turn}no side that could be broadcast fits the budget of ${formatBytes(budget)}`;
  if (!filterIsOfUse(type, smaller)) {
    return {
      strategy: 'repartition',
      held: smaller,
      reason: `${tooLarge}, and a ${type} join keeps the rows that a filter would drop`,
    };
  }
  const [held, streamed] = swapped ? [left, right] : [right, left];
  const share = held.keys / Math.max(streamed.keys, 1);
  return share <= BLOOM_SHARE
    ? {
        strategy: 'bloom',
        held: smaller,
        reason: `${tooLarge}, and at most about ${formatPercent(share)} of the keys of ${streamed.label} can match`,
      }
    : {
        strategy: 'repartition',
        held: smaller,
        reason: `${tooLarge}, and the sides have too nearly as many keys for a filter to drop much`,
      };
}

export function explain(
  { strategy, held, reason }: Plan,
  type: JoinType,
  sides: Record<Plan['held'], Estimate>,
): string {
  const describe = ({ label, rows, keys, heldBytes }: Estimate): string =>
    `${label}: about ${formatCount(rows)} rows, ${formatCount(keys)} keys, ${formatBytes(heldBytes)} if held`;
  return [
    `plan      ${strategy}, ${type} join`,
    `held      ${describe(sides[held])}`,
    `streamed  ${describe(sides[otherSide(held)])}`,
    `because   ${reason}`,
  ].join('\n');
}

import { BloomstreamError } from '../../base/errors';
import { formatBytes, formatCount, formatPercent, sum } from '../../base/units';
import { sampleRows, tableRows } from '../../inputs/table';
import { placesBy } from '../../table/columns';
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

export type Sides = Record<SideName, Estimate>;

export interface Plan {
  strategy: Exclude<JoinStrategy, 'auto'>;
  /** The side that is broadcast, or whose keys make the filter, or that reducers hold. */
  held: SideName;
  reason: string;
}

export async function estimate(side: SideColumns, label: string): Promise<Estimate> {
  const { table, keys, carried } = side;
  const columns = table.files[0]?.source.columns ?? [];
  const tops = placesBy(
    carried.some(({ member }) => member) ? columns : [],
    (path) => path.split('.')[0],
  );
  const places = carried.flatMap(({ column, member }) =>
    member === undefined ? column : (tops.get(member) ?? []),
  );
  const sample = await sampleRows(table, [...keys, ...places]);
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
  // An estimate may be off, so a near miss is checked later, against the true size.
  if (strategy === 'broadcast' && right.heldBytes > 1.5 * budget)
    throw new DoesNotFit(right.label, right.heldBytes, budget);
  const idle = strategy === 'bloom' && !filterIsOfUse(type, 'right');
  const remark = idle ? `; a ${type} join keeps unmatched rows, so the filter is left out` : '';
  return { strategy, held: 'right', reason: `--strategy asks for it${remark}` };
}

export function planJoin(
  strategy: JoinStrategy,
  type: JoinType,
  sides: Sides,
  budget: number,
): Plan {
  const { left, right } = sides;
  if (strategy !== 'auto') return forced(strategy, type, right, budget);
  const swapped = left.rows < right.rows / 2 && left.heldBytes < right.heldBytes;
  const smaller = swapped ? 'left' : 'right';
  const turn = swapped ? 'the first table is the smaller, so the sides swap roles; ' : '';

  // A side whose unmatched rows are kept is broadcast at the price of a second pass over the other.
  const mayHoldLeft = type === 'inner' || keepsUnmatched(type, 'right');
  const candidates: SideName[] = mayHoldLeft ? (swapped ? ['left'] : ['right', 'left']) : ['right'];
  const fitting = candidates.find((side) => sides[side].heldBytes <= budget);
  if (fitting) {
    const { label, heldBytes } = sides[fitting];
    const reason = `${label} takes about ${formatBytes(heldBytes)}, within the budget of ${formatBytes(budget)}, so nothing need be shuffled`;
    return {
      strategy: 'broadcast',
      held: fitting,
      reason: (fitting === 'left' ? turn : '') + reason,
    };
  }

  const shuffled = (chosen: Plan['strategy'], why: string): Plan => ({
    strategy: chosen,
    held: smaller,
    reason: `${turn}no side that could be broadcast fits the budget of ${formatBytes(budget)}, and ${why}`,
  });
  if (!filterIsOfUse(type, smaller))
    return shuffled('repartition', `a ${type} join keeps the rows that a filter would drop`);
  const streamed = sides[otherSide(smaller)];
  const share = sides[smaller].keys / Math.max(streamed.keys, 1);
  return share <= BLOOM_SHARE
    ? shuffled(
        'bloom',
        `at most about ${formatPercent(share)} of the keys of ${streamed.label} can match`,
      )
    : shuffled('repartition', 'the sides have too nearly as many keys for a filter to drop much');
}

export function explain({ strategy, held, reason }: Plan, type: JoinType, sides: Sides): string {
  const describe = ({ label, rows, keys, heldBytes }: Estimate): string =>
    `${label}: about ${formatCount(rows)} rows, ${formatCount(keys)} keys, ${formatBytes(heldBytes)} if held`;
  return [
    `plan      ${strategy}, ${type} join`,
    `held      ${describe(sides[held])}`,
    `streamed  ${describe(sides[otherSide(held)])}`,
    `because   ${reason}`,
  ].join('\n');
}

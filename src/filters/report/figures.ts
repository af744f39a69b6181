/** Which charts a result deserves. */
import { printable } from '../../base/text';
import { formatCount, sum } from '../../base/units';
import type { Axis, Figure, Point } from './figure';
import { errorOf, type Interval, type Result } from './results';
import { classErrors } from './summaries';
import {
  describeSetting,
  formatP,
  isMeasured,
  varying,
  type Dimension,
  type MeasuredCell,
  type Sweep,
} from './sweep-results';

const MAX_BARS = 24;
const CLASS_AXIS: Axis = { label: 'class', scale: 'band' };
const P_AXIS: Axis = { label: 'target rate p', scale: 'log', unit: 'power' };
const RATE_AXIS: Axis = { ...P_AXIS, label: 'false-positive rate' };
const SECONDS_AXIS: Axis = { label: 'seconds', scale: 'linear' };
const MEMORY_AXIS: Axis = { label: 'peak memory', scale: 'linear', unit: 'bytes' };
const INTERVALS = 'Whiskers are 95% intervals.';
const NONE_SEEN = ' A hollow mark is an upper bound: no case was seen.';

export const EXPECTED =
  "The expected rate is worked out from the share of the filter's bits that are set.";

/** One bar, or one point of a line, compares nothing. */
function compares({ kind, points }: Figure): boolean {
  return kind === 'dots' || points.length > 1;
}

function largest<T extends { n: number }>(classes: T[]): [T[], string] {
  if (classes.length <= MAX_BARS) return [classes, ''];
  const kept = new Set(classes.toSorted((a, b) => b.n - a.n).slice(0, MAX_BARS));
  const remark = ` The ${MAX_BARS} largest of ${formatCount(classes.length)} classes are shown.`;
  return [classes.filter((each) => kept.has(each)), remark];
}

function classSizes(all: { class: string; n: number }[]): Figure {
  const [classes, remark] = largest(all);
  return {
    title: 'Class sizes',
    caption: `The rows of each class.${remark}`,
    kind: 'bars',
    x: CLASS_AXIS,
    y: { label: 'rows', scale: 'linear', unit: 'whole' },
    points: classes.map((each) => ({ x: printable(each.class), y: each.n })),
  };
}

function boundsRemark(points: Point[]): string {
  return INTERVALS + (points.some(({ y }) => y === 0) ? NONE_SEEN : '');
}

function bounded(y: number, [low, high]: Interval): Omit<Point, 'x'> {
  return { y, low, high };
}

export function runFigures(result: Result): Figure[] {
  const [all, { p }] = [classErrors(result), result];
  const [classes, remark] = largest(all);
  const points = classes.map((each) => ({
    x: printable(each.class),
    ...bounded(each.fpr, each.fprInterval),
    expected: each.expectedFpr,
  }));
  const expected =
    points[0].expected === undefined
      ? ''
      : ` ${EXPECTED} One that lies far below the axis is only in the table.`;
  const rates: Figure = {
    title: 'Measured against target rate',
    caption: `${p === null ? '' : 'The dashed line is the target. '}${boundsRemark(points)}${expected}${remark}`,
    kind: 'dots',
    x: CLASS_AXIS,
    y: RATE_AXIS,
    points,
    reference: p === null ? undefined : [{ x: '', y: p }],
  };
  return [classSizes(all), rates].filter(compares);
}

function groupBy(cells: MeasuredCell[], dimensions: Dimension[]): MeasuredCell[][] {
  const groups = new Map<string, MeasuredCell[]>();
  for (const cell of cells) {
    const key = describeSetting(cell, dimensions);
    groups.set(key, [...(groups.get(key) ?? []), cell]);
  }
  return [...groups.values()];
}

type Cost = 'seconds' | 'peakMemoryBytes';

function mean(cells: MeasuredCell[], figure: Cost): number {
  return sum(cells.map((cell) => cell[figure])) / cells.length;
}

/** Filters depend on p and the format alone, so one cell speaks for all that share those. */
function distinctFilters(measured: MeasuredCell[]): MeasuredCell[] {
  return groupBy(measured, ['p', 'format'])
    .map(([cell]) => cell)
    .sort((a, b) => a.p - b.p);
}

/** One format's cells by ascending p, and the words that set its titles apart. */
export interface FormatCells {
  cells: MeasuredCell[];
  suffix: string;
}

export function byFormat(measured: MeasuredCell[]): FormatCells[] {
  const groups = groupBy(distinctFilters(measured), ['format']);
  return groups.map((cells) => ({
    cells,
    suffix: groups.length > 1 ? `, ${cells[0].format}` : '',
  }));
}

function classGrid({ cells, suffix }: FormatCells): Figure {
  const [, remark] = largest(cells[0].classes);
  const points = cells.flatMap((cell) =>
    largest(classErrors(cell))[0].map((each) => ({
      x: formatP(cell.p),
      series: printable(each.class),
      y: each.fpr / cell.p,
    })),
  );
  return {
    title: `Each class against p${suffix}`,
    caption: `The measured rate as a multiple of p: blue below it, and red above. Where the table below counts few false positives, that is mostly chance. A dash means none.${remark}`,
    kind: 'grid',
    x: { ...P_AXIS, scale: 'band' },
    y: CLASS_AXIS,
    points,
  };
}

function accuracyFigures(measured: MeasuredCell[]): Figure[] {
  const cells = distinctFilters(measured);
  const against = (
    point: (cell: MeasuredCell) => Omit<Point, 'x'>,
  ): Pick<Figure, 'kind' | 'x' | 'points'> => ({
    kind: 'lines',
    x: P_AXIS,
    points: cells.map((cell) => ({ x: cell.p, series: cell.format, ...point(cell) })),
  });
  const rates = against((cell) => bounded(errorOf(cell).fpr, errorOf(cell).fprInterval));
  const claims = against((cell) => bounded(cell.multipositiveRate, cell.multipositiveInterval));
  return [
    {
      title: 'Measured against target rate',
      caption: `On the dashed line, the filters err just as often as asked. ${boundsRemark(rates.points)}`,
      y: RATE_AXIS,
      reference: cells.map(({ p }) => ({ x: p, y: p })),
      ...rates,
    },
    {
      title: 'Multipositives against p',
      caption: `Rows that more than one filter claims. ${boundsRemark(claims.points)}`,
      y: { label: 'multipositive rows', scale: 'log', unit: 'percent' },
      ...claims,
    },
    {
      title: 'Size against p',
      caption: 'All filters together.',
      y: { label: 'size of the filters', scale: 'linear', unit: 'bytes' },
      ...against(({ bytes }) => ({ y: bytes })),
    },
  ];
}

function costFigures(cells: MeasuredCell[]): Figure[] {
  const apart = (names: Dimension[]): Dimension[] =>
    varying(cells).filter((name) => names.includes(name));
  const compared = apart(['strategy', 'format', 'engine']);
  const [subject = 'strategy'] = compared;
  const bars = (title: string, y: Axis, figure: Cost, what: string): Figure => ({
    title: `${title} by ${subject}`,
    caption: `${what} Each bar is the mean over its settings.`,
    kind: 'bars',
    x: { label: subject, scale: 'band' },
    y,
    points: groupBy(cells, compared).map((group) => ({
      x: describeSetting(group[0], compared),
      y: mean(group, figure),
    })),
  });
  const figures = [
    bars('Time', SECONDS_AXIS, 'seconds', 'Build and test.'),
    bars('Memory', MEMORY_AXIS, 'peakMemoryBytes', 'The largest task.'),
  ];
  const [parallelism] = apart(['mappers', 'executors', 'executorCores']);
  if (parallelism === undefined) return figures;

  const others = apart(['strategy', 'engine', 'executors', 'executorCores']);
  const series = others.filter((name) => name !== parallelism);
  const chosen = cells.filter((cell) => cell[parallelism] !== undefined);
  const points = groupBy(chosen, [parallelism, ...series]).map((group) => ({
    x: Number(group[0][parallelism]),
    y: mean(group, 'seconds'),
    series: describeSetting(group[0], series),
  }));
  const label = parallelism === 'executorCores' ? 'cores of each executor' : parallelism;
  return figures.concat({
    title: 'Time by parallelism',
    caption: 'Build and test. Each point is the mean over its settings.',
    kind: 'lines',
    x: { label, scale: 'count' },
    y: SECONDS_AXIS,
    points: points.sort((a, b) => a.x - b.x),
  });
}

export function sweepFigures({ classes, cells }: Sweep): Figure[] {
  const measured = cells.filter(isMeasured);
  const [rates, claims, sizes] = accuracyFigures(measured);
  const accuracy = [
    rates,
    ...byFormat(measured).map(classGrid),
    ...(classes.length > 1 ? [claims] : []),
    sizes,
  ];
  return [classSizes(classes), ...accuracy, ...costFigures(measured)].filter(
    (each) => each === rates || compares(each),
  );
}

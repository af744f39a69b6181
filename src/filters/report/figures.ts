/** Which charts a result deserves. */
import { formatCount, sum } from '../../base/units';
import type { Axis, Figure, Point } from './figure';
import { errorOf, type Result } from './results';
import { classErrors } from './summaries';
import {
  describeSetting,
  isMeasured,
  varying,
  type Dimension,
  type MeasuredCell,
  type Sweep,
} from './sweep-results';

const MAX_BARS = 24;
const P_AXIS: Axis = { label: 'target rate p (log scale)', scale: 'log', unit: 'power' };
const RATE_AXIS: Axis = {
  label: 'measured false-positive rate (log scale)',
  scale: 'log',
  unit: 'power',
};
const INTERVALS = 'Whiskers are 95% intervals.';
const NONE_SEEN = ' A hollow mark is an upper bound: no case was seen.';

function largest<T extends { n: number }>(classes: T[]): [T[], string] {
  if (classes.length <= MAX_BARS) return [classes, ''];
  const kept = new Set(classes.toSorted((a, b) => b.n - a.n).slice(0, MAX_BARS));
  return [
    classes.filter((each) => kept.has(each)),
    ` The ${MAX_BARS} largest of ${formatCount(classes.length)} classes are shown.`,
  ];
}

function classSizes(all: { class: string; n: number }[]): Figure {
  const [classes, note] = largest(all);
  return {
    title: 'Class sizes',
    caption: `The rows of each class.${note}`,
    kind: 'bars',
    x: { label: 'class', scale: 'band' },
    y: { label: 'rows', scale: 'linear' },
    points: classes.map((each) => ({ x: each.class, y: each.n })),
  };
}

function boundsNote(points: Point[]): string {
  return INTERVALS + (points.some(({ y }) => y === 0) ? NONE_SEEN : '');
}

export function runFigures(result: Result): Figure[] {
  const [all, { p }] = [classErrors(result), result];
  const [classes, note] = largest(all);
  const points = classes.map(({ class: x, fpr: y, fprInterval: [low, high] }) => ({
    x,
    y,
    low,
    high,
  }));
  const rates: Figure = {
    title: 'Measured against target rate',
    caption: `${p === null ? '' : 'The dashed line is the target. '}${boundsNote(points)}${note}`,
    kind: 'dots',
    x: { label: 'class', scale: 'band' },
    y: RATE_AXIS,
    points,
    reference: p === null ? undefined : [{ x: '', y: p }],
  };
  return [classSizes(all), rates];
}

function groupBy(cells: MeasuredCell[], dimensions: Dimension[]): MeasuredCell[][] {
  const groups = new Map<string, MeasuredCell[]>();
  for (const cell of cells) {
    const key = describeSetting(cell, dimensions);
    groups.set(key, [...(groups.get(key) ?? []), cell]);
  }
  return [...groups.values()];
}

function mean(cells: MeasuredCell[], figure: (cell: MeasuredCell) => number): number {
  return sum(cells.map(figure)) / cells.length;
}

/** Filters depend on p and the format alone, so one cell speaks for all that share those. */
function accuracyFigures(measured: MeasuredCell[]): Figure[] {
  const cells = groupBy(measured, ['p', 'format'])
    .map(([cell]) => cell)
    .sort((a, b) => a.p - b.p);
  const against = (
    point: (cell: MeasuredCell) => Omit<Point, 'x'>,
  ): Pick<Figure, 'kind' | 'x' | 'points'> => ({
    kind: 'lines',
    x: P_AXIS,
    points: cells.map((cell) => ({ x: cell.p, series: cell.format, ...point(cell) })),
  });
  const rates = against((cell) => {
    const {
      fpr,
      fprInterval: [low, high],
    } = errorOf(cell);
    return { y: fpr, low, high };
  });
  const claims = against(({ multipositiveRate: y, multipositiveInterval: [low, high] }) => ({
    y,
    low,
    high,
  }));
  return [
    {
      title: 'Measured against target rate',
      caption: `On the dashed line, the filters err just as often as asked. ${boundsNote(rates.points)}`,
      y: RATE_AXIS,
      reference: cells.map(({ p }) => ({ x: p, y: p })),
      ...rates,
    },
    {
      title: 'Multipositives against p',
      caption: `Rows that more than one filter claims. ${boundsNote(claims.points)}`,
      y: { label: 'multipositive rows (log scale)', scale: 'log', unit: 'percent' },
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
  const byStrategy: Dimension[] = ['strategy', ...apart(['engine'])];
  const bars = (
    title: string,
    y: Axis,
    figure: (cell: MeasuredCell) => number,
    what: string,
  ): Figure => ({
    title,
    caption: `${what} Each bar is the mean over its settings.`,
    kind: 'bars',
    x: { label: 'strategy', scale: 'band' },
    y,
    points: groupBy(cells, byStrategy).map((group) => ({
      x: describeSetting(group[0], byStrategy),
      y: mean(group, figure),
    })),
  });
  const figures = [
    bars(
      'Time by strategy',
      { label: 'seconds', scale: 'linear' },
      (cell) => cell.seconds,
      'Build and test.',
    ),
    bars(
      'Memory by strategy',
      { label: 'peak memory', scale: 'linear', unit: 'bytes' },
      (cell) => cell.peakMemoryBytes,
      'The largest task.',
    ),
  ];

  const [parallelism] = apart(['mappers', 'executors', 'executorCores']);
  if (parallelism === undefined) return figures;
  const series = apart(['strategy', 'engine', 'executors', 'executorCores']).filter(
    (name) => name !== parallelism,
  );
  const points = groupBy(
    cells.filter((cell) => cell[parallelism] !== undefined),
    [parallelism, ...series],
  )
    .map((group) => ({
      x: Number(group[0][parallelism]),
      y: mean(group, (cell) => cell.seconds),
      series: describeSetting(group[0], series),
    }))
    .sort((a, b) => a.x - b.x);
  const x: Axis = {
    label: parallelism === 'executorCores' ? 'cores of each executor' : parallelism,
    scale: 'count',
  };
  const caption = 'Build and test. Each point is the mean over its settings.';
  return [
    ...figures,
    {
      title: 'Time by parallelism',
      caption,
      kind: 'lines',
      x,
      y: { label: 'seconds', scale: 'linear' },
      points,
    },
  ];
}

export function sweepFigures({ classes, cells }: Sweep): Figure[] {
  const measured = cells.filter(isMeasured);
  return [classSizes(classes), ...accuracyFigures(measured), ...costFigures(measured)];
}

/** The shape of a sweep's `results.json`, and what is concluded from it. */
import { formatBytes, formatPercent, formatRate, plural } from '../../base/units';
import type { EngineName } from '../../engines/engine';
import { RIBBON, type SetFormat } from '../../sets/formats/format';
import type { StepMetrics } from '../../steps/metrics';
import { errorOf, type Result } from './results';

export interface Setting {
  p: number;
  strategy: string;
  format: SetFormat;
  engine: EngineName;
  mappers?: number;
  executors?: number;
  executorCores?: number;
}

export type StepCost = Omit<StepMetrics, 'counters'>;

export interface MeasuredCell
  extends Setting, Omit<Result, 'p' | 'format'>, Omit<StepCost, 'name'> {
  steps: StepCost[];
}

export type Cell = MeasuredCell | (Setting & { error: string });

export interface Goals {
  maxMultipositive?: number;
  maxBytes?: number;
}

export interface Sweep {
  conclusion: string;
  goals: Goals;
  /** The cheapest setting that meets the goals; null if there are none, or none does. */
  recommended: Setting | null;
  rows: number;
  rejected: number;
  classes: { class: string; n: number }[];
  /** The one count step that all cells share. */
  count: StepCost;
  cells: Cell[];
}

export function isMeasured(cell: Cell): cell is MeasuredCell {
  return !('error' in cell);
}

export const DIMENSIONS = [
  'p',
  'strategy',
  'format',
  'engine',
  'mappers',
  'executors',
  'executorCores',
] as const;
export type Dimension = (typeof DIMENSIONS)[number];

export function settingOf(cell: Setting): Setting {
  return Object.fromEntries(DIMENSIONS.map((name) => [name, cell[name]])) as unknown as Setting;
}

/** The dimensions in which the cells differ. A ribbon set has no strategy to differ in. */
export function varying(cells: Setting[]): Dimension[] {
  const having = (name: Dimension): Setting[] =>
    cells.filter(({ format }) => name !== 'strategy' || format !== RIBBON);
  return DIMENSIONS.filter((name) => new Set(having(name).map((cell) => cell[name])).size > 1);
}

export function formatP(p: number): string {
  return p < 0.001 ? p.toExponential() : String(p);
}

export function describeSetting(setting: Setting, dimensions: readonly Dimension[]): string {
  const { p, mappers, executors, executorCores } = setting;
  const words = {
    ...setting,
    p: `p = ${formatP(p)}`,
    strategy: setting.format !== RIBBON && setting.strategy,
    mappers: mappers && plural(mappers, 'mapper'),
    executors: executors && plural(executors, 'executor'),
    executorCores: executorCores && `${plural(executorCores, 'core')} each`,
  };
  return dimensions.flatMap((name) => words[name] || []).join(', ');
}

/** Cheapest is smallest; among filters of one size, the quickest to build and test. */
function byCost(a: MeasuredCell, b: MeasuredCell): number {
  return a.bytes - b.bytes || a.seconds - b.seconds;
}

export function conclude(cells: Cell[], goals: Goals): Pick<Sweep, 'conclusion' | 'recommended'> {
  const { maxMultipositive = Infinity, maxBytes = Infinity } = goals;
  const measured = cells.filter(isMeasured).sort(byCost);
  const shown = new Set<Dimension>(['p', ...varying(cells)]);
  const name = (cell: MeasuredCell): string => describeSetting(cell, [...shown]);
  const isSingle = measured[0].classes.length === 1;
  const errors = (cell: MeasuredCell): string =>
    isSingle
      ? `a false-positive rate of ${formatRate(errorOf(cell).fpr)}`
      : `${formatPercent(cell.multipositiveRate)} multipositive rows`;
  const figures = (cell: MeasuredCell): string =>
    `${formatBytes(cell.bytes)} of filters and ${errors(cell)}`;
  const mostExact = (some: MeasuredCell[]): MeasuredCell =>
    some.toSorted(
      (a, b) => a.multipositiveRate - b.multipositiveRate || errorOf(a).fpr - errorOf(b).fpr,
    )[0];

  if (!measured[0].strangers && measured[0].classes.every(({ fp, tn }) => fp + tn === 0)) {
    return {
      conclusion: 'No error rate was measured, because the sample is empty.',
      recommended: null,
    };
  }
  if (isSingle && maxMultipositive < Infinity)
    return {
      conclusion:
        'All rows are of one class, so none can be multipositive; choose p by the false-positive rate.',
      recommended: null,
    };

  const wanted = [
    maxMultipositive < Infinity && `multipositives within ${formatPercent(maxMultipositive)}`,
    maxBytes < Infinity && `filters within ${formatBytes(maxBytes)}`,
  ];
  const limits = wanted.filter(Boolean).join(' and ');
  if (limits === '') {
    const [small, exact] = [measured[0], mostExact(measured)];
    const conclusion =
      small === exact
        ? `At ${name(small)}, the measured false-positive rate is ${formatRate(errorOf(small).fpr)}, with ${isSingle ? `${formatBytes(small.bytes)} of filters` : figures(small)}.`
        : `The choice runs from ${figures(small)} at ${name(small)} to ${figures(exact)} at ${name(exact)}.`;
    return { conclusion, recommended: null };
  }

  const fitting = measured.filter(({ bytes }) => bytes <= maxBytes);
  const best = fitting.find(({ multipositiveRate }) => multipositiveRate <= maxMultipositive);
  if (!best) {
    const near = fitting.length > 0 ? mostExact(fitting) : measured[0];
    const conclusion = `No setting keeps ${limits}; the nearest is ${name(near)}, with ${figures(near)}.`;
    return { conclusion, recommended: null };
  }
  const exact = mostExact(fitting);
  const offersMore = maxMultipositive === Infinity && exact !== best;
  const more = offersMore ? `; the most exact that fits is ${name(exact)}` : '';
  const conclusion = `Use ${name(best)}: with ${figures(best)}, it is the cheapest setting that keeps ${limits}${more}.`;
  return { conclusion, recommended: settingOf(best) };
}

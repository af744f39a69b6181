/** Runs in the report's page: draws each figure at the width that it has there. */
import * as Plot from '@observablehq/plot';
import { formatBytes, formatPercent, range } from '../../base/units';
import type { Axis, Figure, Point } from './figure';

/** Told apart by colour-blind readers too; marks differ in shape as well, for print. */
const COLOURS = ['#1f6fb2', '#d9730d', '#1b9e77', '#a24fa3', '#6b6b6b', '#b59b00', '#c23b3b'];
const SHAPES = ['circle', 'square', 'triangle', 'diamond', 'star', 'cross', 'wye'];
const NAME_LENGTH = 22;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

function power(value: number): string {
  const [mantissa, exponent] = Number(value.toPrecision(2)).toExponential().split('e');
  const signed = exponent.replace('+', '').replace('-', '⁻');
  const raised = signed.replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);
  return `${mantissa === '1' ? '' : `${mantissa}×`}10${raised}`;
}

function shorten(name: string): string {
  return name.length > NAME_LENGTH ? `${name.slice(0, NAME_LENGTH - 1)}…` : name;
}

function formatter({ unit }: Axis): (value: number) => string {
  if (unit === 'bytes') return (value) => formatBytes(value).replace('.0 ', ' ');
  if (unit === 'percent') return (value) => (value < 1e-8 ? power(value) : formatPercent(value));
  if (unit === 'power') return power;
  return (value) => value.toLocaleString('en-US', { maximumFractionDigits: 2 });
}

function scaleOf(axis: Axis, values: number[], mostTicks: number): Plot.ScaleOptions {
  const common = { label: axis.label, labelArrow: false, grid: true, tickFormat: formatter(axis) };
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (axis.scale === 'count') return { ...common, ticks: [...new Set(values)], inset: 16 };
  if (axis.scale === 'log') {
    const [from, to] = [Math.floor(Math.log10(least) + 1e-9), Math.ceil(Math.log10(most) - 1e-9)];
    const stride = Math.ceil((to - from + 1) / mostTicks);
    const ticks = range(Math.floor((to - from) / stride) + 1).map((i) => 10 ** (to - i * stride));
    const domain = from === to ? [10 ** (from - 1), 10 ** (to + 1)] : [10 ** from, 10 ** to];
    return { ...common, type: 'log', domain, ticks, inset: 8 };
  }
  if (axis.unit !== 'bytes')
    return { ...common, zero: true, nice: true, ticks: Math.min(mostTicks, 5) };
  const step = 2 ** Math.ceil(Math.log2(Math.max(most, 1) / Math.min(mostTicks, 5)));
  const ticks = Array.from({ length: Math.ceil(most / step) + 1 }, (_, i) => i * step);
  return { ...common, domain: [0, Math.max(step, ...ticks)], ticks };
}

/** Where a point is drawn. A rate of zero has no place on a log scale, and its upper bound stands in. */
function shown(point: Point): number {
  return point.y || (point.high ?? 0);
}

function extent({ points, reference = [] }: Figure): number[] {
  return [...points, ...reference].flatMap((point) => [
    shown(point),
    point.low || shown(point),
    point.high ?? shown(point),
  ]);
}

/** Bars and dots: one row for each name. */
function byName(figure: Figure, width: number): Plot.PlotOptions {
  const { points, x, y, reference } = figure;
  const names = points.map((point) => String(point.x));
  const marginLeft = 34 + 7 * Math.max(...names.map((name) => shorten(name).length));
  const rows = { y: range(points.length) };
  const [colour] = COLOURS;
  const text = (point: Point): string => formatter(y)(point.y);
  const low = (point: Point): number => point.low || shown(point);
  const fill = (point: Point): string => (point.y ? colour : 'white');
  const bars = (): Plot.Markish[] => [
    Plot.barX(points, { ...rows, x: 'y', fill: colour }),
    Plot.text(points, { ...rows, x: 'y', text, textAnchor: 'start', dx: 4 }),
  ];
  const dots = (): Plot.Markish[] => [
    Plot.ruleX(reference ?? [], { x: 'y', strokeDasharray: '4 4' }),
    Plot.ruleY(points, { ...rows, x1: low, x2: 'high', stroke: colour }),
    Plot.dot(points, { ...rows, x: shown, r: 3.5, stroke: colour, fill }),
  ];
  const mostTicks = Math.max(2, Math.floor((width - marginLeft - 64) / 70));
  const tickFormat = (row: number): string => shorten(names[row]);
  return {
    height: 56 + Math.max(points.length * 24, 44),
    marginTop: 10,
    marginLeft,
    marginRight: figure.kind === 'bars' ? 64 : 24,
    x: { ...scaleOf(y, extent(figure), mostTicks), labelAnchor: 'center' },
    y: { type: 'band', label: x.label, tickSize: 0, tickFormat },
    marks: figure.kind === 'bars' ? bars() : dots(),
  };
}

function lines(figure: Figure, width: number): Plot.PlotOptions {
  const { points, x, y, reference } = figure;
  const series = [...new Set(points.map((point) => point.series ?? ''))];
  const seen = points.filter((point) => point.y > 0);
  const of = (point: Point): string => point.series ?? '';
  const fillOpacity = (point: Point): number => Number(point.y > 0);
  const xs = points.map((point) => Number(point.x));
  return {
    height: 290,
    marginTop: 30,
    marginLeft: 66,
    x: { ...scaleOf(x, xs, Math.floor(width / 48)), labelAnchor: 'center' },
    y: scaleOf(y, extent(figure), 9),
    color: { domain: series, range: COLOURS },
    opacity: { domain: [0, 1] },
    symbol: { domain: series, range: SHAPES, legend: series.length > 1 },
    marks: [
      Plot.line(reference ?? [], { x: 'x', y: 'y', strokeDasharray: '4 4', strokeOpacity: 0.6 }),
      Plot.line(seen, { x: 'x', y: 'y', stroke: of }),
      Plot.ruleX(seen, { x: 'x', y1: 'low', y2: 'high', stroke: of }),
      // All series share one dot mark, because the legend is coloured only if there is just one.
      Plot.dot(points, { x: 'x', y: shown, r: 3.5, fill: of, stroke: of, symbol: of, fillOpacity }),
    ],
  };
}

const figures = JSON.parse(document.getElementById('figures')?.textContent ?? '[]') as Figure[];
let drawnAt = 0;

function draw(): void {
  if (drawnAt === document.body.clientWidth) return;
  drawnAt = document.body.clientWidth;
  document.querySelectorAll('.chart').forEach((holder, i) => {
    const [figure, width] = [figures[i], holder.clientWidth];
    const options = (figure.kind === 'lines' ? lines : byName)(figure, width);
    const style = { fontSize: '12px', overflow: 'visible' };
    const frame = { width, marginBottom: 42, style, ariaLabel: figure.title };
    holder.replaceChildren(Plot.plot({ ...frame, ...options }));
  });
}

draw();
addEventListener('resize', draw);

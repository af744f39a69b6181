/** Runs in the report's page: draws each figure at the width that it has there. */
import * as Plot from '@observablehq/plot';
import { range } from '../../base/units';
import type { Figure, Point } from './figure';
import { formatter, power, scaleOf } from './scales';

/** Told apart by colour-blind readers too; marks differ in shape as well, for print. */
const COLOURS = ['#1f6fb2', '#d9730d', '#1b9e77', '#a24fa3', '#6b6b6b', '#b59b00', '#c23b3b'];
const SHAPES: Plot.SymbolName[] = [
  'circle',
  'square',
  'triangle',
  'diamond',
  'star',
  'cross',
  'wye',
];
const NAME_LENGTH = 22;
const LEAST_WIDTH = 280;
const TITLE_HEIGHT = 28;
const DASHED = { strokeDasharray: '4 4', strokeOpacity: 0.6 };

function shorten(name: string): string {
  const letters = [...name];
  return letters.length > NAME_LENGTH
    ? `${letters.slice(0, NAME_LENGTH - 1).join('')}…`
    : letters.join('');
}

function marginFor(names: string[]): number {
  return 34 + 7 * Math.max(...names.map((name) => shorten(name).length));
}

/** Where a point is drawn. A rate of zero has no place on a log scale, and its upper bound stands in. */
function shown(point: Point): number {
  return point.y || (point.high ?? 0);
}

/** An expected rate far below all that was measured would squeeze the intervals, and is left off the axis. */
function extent({ points, reference = [] }: Figure): number[] {
  const values = [...points, ...reference].flatMap((point) => [
    shown(point),
    point.low || shown(point),
    point.high ?? shown(point),
  ]);
  const least = Math.min(...values);
  return [
    ...values,
    ...points.flatMap(({ expected = 0 }) => (expected > least / 1000 ? expected : [])),
  ];
}

/** Names the marks, inside the chart, so that a saved one has its legend too. */
function legend(
  entries: { name: string; symbol: Plot.SymbolName; colour: string }[],
  width: number,
): [marks: Plot.Markish[], height: number] {
  let [dx, row] = [0, 0];
  const placed = entries.map((entry) => {
    const length = 30 + 7 * entry.name.length;
    if (dx > 0 && dx + length > width) [dx, row] = [0, row + 1];
    return { ...entry, dx: (dx += length) - length, row };
  });
  const height = 18 * (row + 1);
  const marks = placed.flatMap(({ name, symbol, colour, dx: left, row: line }) => {
    const at = { frameAnchor: 'top-left', dy: 18 * line - height + 4 } as const;
    return [
      Plot.dot([0], { ...at, dx: left + 4, r: 3.5, symbol, fill: colour }),
      Plot.text([name], { ...at, dx: left + 12, lineAnchor: 'middle' }),
    ];
  });
  return [marks, height];
}

/** Bars and dots: one row for each name. */
function byName(figure: Figure, width: number): Plot.PlotOptions {
  const { points, x, y, reference } = figure;
  const names = points.map((point) => String(point.x));
  const marginLeft = marginFor(names);
  const rows = { y: range(points.length) };
  const [colour] = COLOURS;
  const text = (point: Point): string => formatter(y)(point.y);
  const low = (point: Point): number => point.low || shown(point);
  const fill = (point: Point): string => (point.y ? colour : 'white');
  const bars = (): Plot.Markish[] => [
    Plot.barX(points, { ...rows, x: 'y', fill: colour }),
    Plot.text(points, { ...rows, x: 'y', text, textAnchor: 'start', dx: 4 }),
  ];
  const hasExpected = points.some(({ expected }) => expected !== undefined);
  const values = extent(figure);
  const least = Math.min(...values);
  const expected = (point: Point): number | undefined =>
    Number(point.expected) >= least ? point.expected : undefined;
  const entries = [
    { name: 'measured', symbol: SHAPES[0], colour },
    { name: 'expected', symbol: SHAPES[3], colour: COLOURS[1] },
  ];
  const [legendMarks, top] = hasExpected ? legend(entries, width - marginLeft) : [[], 0];
  const dots = (): Plot.Markish[] => [
    Plot.ruleX(reference ?? [], { x: 'y', strokeDasharray: '4 4' }),
    Plot.ruleY(points, { ...rows, x1: low, x2: 'high', stroke: colour }),
    Plot.dot(points, { ...rows, x: expected, r: 3.5, dy: 6, symbol: SHAPES[3], fill: COLOURS[1] }),
    Plot.dot(points, { ...rows, x: shown, r: 3.5, stroke: colour, fill }),
    ...legendMarks,
  ];
  const mostTicks = Math.max(2, Math.floor((width - marginLeft - 64) / 70));
  const tickFormat = (row: number): string => shorten(names[row]);
  return {
    height: 56 + top + Math.max(points.length * 24, 44),
    marginTop: 10 + top,
    marginLeft,
    marginRight: figure.kind === 'bars' ? 64 : 24,
    x: { ...scaleOf(y, values, mostTicks), labelAnchor: 'center' },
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
  const entries = series.map((name, i) => ({
    name,
    symbol: SHAPES[i % SHAPES.length],
    colour: COLOURS[i % COLOURS.length],
  }));
  const [legendMarks, top] = series.length > 1 ? legend(entries, width - 66) : [[], 0];
  return {
    height: 290 + top,
    marginTop: 30 + top,
    marginLeft: 66,
    x: { ...scaleOf(x, xs, Math.floor(width / 48)), labelAnchor: 'center' },
    y: scaleOf(y, extent(figure), 9),
    color: { domain: series, range: COLOURS },
    opacity: { domain: [0, 1] },
    symbol: { domain: series, range: SHAPES },
    marks: [
      new Set(xs).size > 1
        ? Plot.line(reference ?? [], { x: 'x', y: 'y', ...DASHED })
        : Plot.ruleY(reference ?? [], { y: 'y', ...DASHED }),
      Plot.line(seen, { x: 'x', y: 'y', stroke: of }),
      Plot.ruleX(seen, { x: 'x', y1: 'low', y2: 'high', stroke: of }),

      Plot.dot(points, { x: 'x', y: shown, r: 3.5, fill: of, stroke: of, symbol: of, fillOpacity }),
      ...legendMarks,
    ],
  };
}

function grid({ points, x, y }: Figure): Plot.PlotOptions {
  const [columns, rows] = [
    points.map((point) => point.x),
    points.map(({ series = '' }) => series),
  ].map((all) => [...new Set(all)].map(String));
  const at = { x: 'x', y: 'series' };
  const text = ({ y: ratio }: Point): string =>
    ratio === 0 ? '–' : ratio >= 100 ? power(ratio) : ratio.toPrecision(2);
  return {
    height: 56 + 24 * rows.length,
    marginTop: 10,
    marginLeft: marginFor(rows),
    x: { type: 'band', domain: columns, label: x.label, tickSize: 0, labelAnchor: 'center' },
    y: { type: 'band', domain: rows, label: y.label, tickSize: 0, tickFormat: shorten },
    color: {
      type: 'log',
      domain: [1 / 3, 1, 3],
      range: ['#7fb2dd', '#f4f4f4', '#e58b7b'],
      clamp: true,
    },
    marks: [
      Plot.cell(points, { ...at, fill: (point: Point) => point.y || null }),
      Plot.text(points, { ...at, text }),
    ],
  };
}

/** The chart as a file of its own, below its title. */
function standalone(chart: SVGSVGElement, title: string): string {
  const copy = chart.cloneNode(true) as SVGSVGElement;
  const { width, height } = chart.viewBox.baseVal;
  const element = (name: string): Element =>
    Object.assign(document.createElementNS(copy.namespaceURI, name), { textContent: title });
  const heading = element('text');
  heading.setAttribute('y', '-12');
  heading.setAttribute('style', 'font-size: 14px; font-weight: 600; text-anchor: start');
  copy.prepend(element('title'), heading);
  copy.setAttribute('viewBox', `0 ${-TITLE_HEIGHT} ${width} ${height + TITLE_HEIGHT}`);
  copy.setAttribute('height', String(height + TITLE_HEIGHT));
  Object.assign(copy.style, { background: 'white', color: '#1c2430', padding: '8px' });
  return new XMLSerializer().serializeToString(copy);
}

function saveLink(chart: SVGSVGElement, title: string): HTMLAnchorElement {
  return Object.assign(document.createElement('a'), {
    className: 'save',
    textContent: 'Save as SVG',
    download: `${title.toLowerCase().replace(/\W+/g, '-')}.svg`,
    href: `data:image/svg+xml,${encodeURIComponent(standalone(chart, title))}`,
  });
}

const DRAWERS = { bars: byName, dots: byName, lines, grid };

const figures = JSON.parse(document.getElementById('figures')?.textContent ?? '[]') as Figure[];
let drawnAt = 0;

function draw(): void {
  if (drawnAt === document.body.clientWidth) return;
  drawnAt = document.body.clientWidth;
  document.querySelectorAll('.chart').forEach((holder, i) => {
    const [figure, width] = [figures[i], Math.max(holder.clientWidth, LEAST_WIDTH)];
    const options = DRAWERS[figure.kind](figure, width);
    const style = { fontSize: '12px', overflow: 'visible' };
    const frame = { width, marginBottom: 42, style, ariaLabel: figure.title };
    const chart = Plot.plot({ ...frame, ...options }) as SVGSVGElement;
    holder.replaceChildren(chart, saveLink(chart, figure.title));
  });
}

draw();
addEventListener('resize', draw);

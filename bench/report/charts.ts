// The charts have no background, and their colours read on a white page and on a dark one.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Result, Target } from '../harness/case';
import { timeOf } from '../harness/statistics';
import { verdict } from '../harness/targets';
import { rounded } from './numbers';

const INK = '#777f89';
const BLUE = '#3b82d9';
const ORANGE = '#d9730d';
const SERIES = [BLUE, '#1aa3a3', '#a070d6', ORANGE, '#d6557a'];
const WIDTH = 920;
const TICKS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000];

export interface Chart {
  file: string;
  description: string;
  svg: string;
}

function render(file: string, description: string, options: Plot.PlotOptions): Chart {
  const { document } = parseHTML('<html></html>');
  const svg = Plot.plot({ ...options, document, width: WIDTH, ariaLabel: description });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('color', INK);
  svg.setAttribute('font-size', '13');
  return { file, description, svg: `${svg.outerHTML}\n` };
}

/** Both kinds of ratio on one scale, where more is better. */
const asSpeedUp = ({ unit }: Target, ratio: number): number =>
  unit === 'times the time' ? 1 / ratio : ratio;

function ratioChart(results: Result[]): Chart[] {
  const rows = results
    .flatMap((result) => result.targets)
    .filter(({ againstPeer, value }) => againstPeer && value !== null)
    .map((target) => ({
      label: target.label,
      speedUp: asSpeedUp(target, target.value ?? NaN),
      goal: asSpeedUp(target, target.limit),
      met: verdict(target) === 'met',
    }));
  if (rows.length === 0) return [];

  const ends = rows.flatMap(({ speedUp, goal }) => [speedUp, goal, 1]);
  const [low, high] = [Math.min(...ends) / 1.2, Math.max(...ends) * 1.2];
  const colour = ({ met }: { met: boolean }): string => (met ? BLUE : ORANGE);
  return [
    render('ratios.svg', 'How many times as fast as each peer, with its target', {
      height: 60 + 24 * rows.length,
      marginLeft: 310,
      marginRight: 120,
      marginBottom: 46,
      x: {
        type: 'log',
        domain: [low, high],
        ticks: TICKS.filter((tick) => tick >= low && tick <= high),
        tickFormat: (tick: number) => `${tick}×`,
        grid: true,
        label: 'Times as fast as the peer; the tick marks the target',
        labelAnchor: 'center',
        labelArrow: false,
      },
      y: { domain: rows.map(({ label }) => label), label: null, tickSize: 0 },
      marks: [
        Plot.barX(rows, {
          y: 'label',
          x1: 1,
          x2: 'speedUp',
          fill: colour,
          insetTop: 3,
          insetBottom: 3,
        }),
        Plot.tickX(rows, { y: 'label', x: 'goal', strokeWidth: 3 }),
        Plot.text(rows, {
          y: 'label',
          text: ({ speedUp, met }: (typeof rows)[number]) =>
            `${rounded(speedUp)}×${met ? '' : ' missed'}`,
          fill: colour,
          frameAnchor: 'right',
          textAnchor: 'start',
          dx: 10,
        }),
      ],
    }),
  ];
}

function queryChart(results: Result[]): Chart[] {
  const bars = results
    .filter(({ name }) => name === 'queries')
    .flatMap(({ entries }) => entries)
    .filter(({ status }) => status === 'ok')
    .map((entry) => {
      const [query = '', system = ''] = entry.name.split(': ');
      return { query, system, seconds: timeOf(entry) };
    });
  if (bars.length === 0) return [];

  const systems = [...new Set(bars.map(({ system }) => system))];
  const legend = systems.map((system, index) =>
    Plot.text([`■ ${system}`], {
      facetAnchor: 'left',
      frameAnchor: 'top-left',
      dx: 7 * systems.slice(0, index).join('').length + 36 * index,
      dy: -34,
      fill: SERIES[index],
    }),
  );
  return [
    render('queries.svg', 'Seconds for each of the five queries, start-up included', {
      height: 400,
      marginTop: 44,
      marginLeft: 50,
      fx: { label: null, axis: 'bottom', padding: 0.12 },
      x: { domain: systems, axis: null },
      y: { label: null, tickFormat: (tick: number) => `${tick} s`, grid: true, nice: true },
      color: { domain: systems, range: SERIES.slice(0, systems.length) },
      marks: [
        Plot.barY(bars, { fx: 'query', x: 'system', y: 'seconds', fill: 'system' }),
        Plot.text(bars, {
          fx: 'query',
          x: 'system',
          y: 'seconds',
          text: ({ seconds }: { seconds: number }) => seconds.toFixed(1),
          dy: -8,
          fontSize: 11,
        }),
        Plot.ruleY([0]),
        ...legend,
      ],
    }),
  ];
}

export const charts = (results: Result[]): Chart[] => [
  ...ratioChart(results),
  ...queryChart(results),
];

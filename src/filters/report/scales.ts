import type * as Plot from '@observablehq/plot';
import { formatBytes, formatPercent, range } from '../../base/units';
import type { Axis } from './figure';

/** Runs in the report's page: fits an axis to its values. */

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export function power(value: number): string {
  const [mantissa, exponent] = Number(value.toPrecision(3)).toExponential().split('e');
  const signed = exponent.replace('+', '').replace('-', '⁻');
  const raised = signed.replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);
  return `${mantissa === '1' ? '' : `${mantissa}×`}10${raised}`;
}

export function formatter({ unit }: Axis): (value: number) => string {
  if (unit === 'bytes') return (value) => formatBytes(value).replace('.0 ', ' ');
  if (unit === 'percent') return (value) => (value < 1e-8 ? power(value) : formatPercent(value));
  if (unit === 'power') return power;
  return (value) => value.toLocaleString('en-US', { maximumFractionDigits: 2 });
}

/** Powers of ten, with 2 and 5 times each where few of those are in range. */
function logTicks(least: number, most: number, mostTicks: number): number[] {
  const [from, to] = [Math.floor(Math.log10(least)), Math.floor(Math.log10(most) + 1e-9)];
  const ticksAt = (factors: number[]): number[] =>
    range(to - from + 1)
      .flatMap((i) => factors.map((factor) => Number(`${factor}e${from + i}`)))
      .filter((tick) => tick >= least && tick <= most);
  const ticks = ticksAt([1]).length < 3 ? ticksAt([1, 2, 5]) : ticksAt([1]);
  const stride = Math.ceil(ticks.length / mostTicks);
  return ticks.filter((_, i) => (ticks.length - 1 - i) % stride === 0);
}

/** A log axis spans just its values, and is linear where those lie within a factor of ten. */
export function scaleOf(axis: Axis, values: number[], mostTicks: number): Plot.ScaleOptions {
  const common = { label: axis.label, labelArrow: false, grid: true, tickFormat: formatter(axis) };
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (axis.scale === 'count') return { ...common, ticks: [...new Set(values)], inset: 16 };
  if (axis.scale === 'log') {
    const fitted = { ...common, domain: [least, most], inset: 10 };
    if (most < 9.99 * least)
      return { ...fitted, ticks: least === most ? [least] : Math.min(mostTicks, 3) };
    return {
      ...fitted,
      type: 'log',
      label: `${axis.label} (log scale)`,
      ticks: logTicks(least, most, mostTicks),
    };
  }
  if (axis.unit === 'whole' && most < 10)
    return { ...common, domain: [0, most], ticks: range(most + 1) };
  if (axis.unit !== 'bytes')
    return { ...common, zero: true, nice: true, ticks: Math.min(mostTicks, 5) };
  const step = 2 ** Math.ceil(Math.log2(Math.max(most, 1) / Math.min(mostTicks, 5)));
  const ticks = Array.from({ length: Math.ceil(most / step) + 1 }, (_, i) => i * step);
  return { ...common, domain: [0, Math.max(step, ...ticks)], ticks };
}

import { UsageError } from './errors';

export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string, nouns = noun + 's'): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  const amount = bytes / 1024 ** power;
  return `${amount.toFixed(power === 0 || amount >= 100 ? 0 : 1)} ${units[power]}`;
}

/** Reads `500`, `64KB` or `1.5GiB`. KB, MB and GB are powers of 1000; the others, of 1024. */
export function parseBytes(text: string): number {
  const found = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?b)?|b)?$/i.exec(text.trim());
  if (!found) throw new UsageError(`"${text}" is not a size; write it like 512KB or 64MiB`);
  const [, amount, prefix = '', suffix = ''] = found;
  const power = prefix === '' ? 0 : 'kmgt'.indexOf(prefix.toLowerCase()) + 1;
  return Math.round(Number(amount) * (suffix.toLowerCase() === 'b' ? 1000 : 1024) ** power);
}

export function formatRate(rate: number): string {
  if (rate === 0) return '0';
  return rate < 0.001 ? rate.toExponential(2) : rate.toPrecision(3);
}

export function formatPercent(share: number): string {
  return `${Number((share * 100).toPrecision(3))}%`;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** The least positive multiple of `step` that is no less than `value`. */
export function roundUp(value: number, step: number): number {
  return Math.max(1, Math.ceil(value / step)) * step;
}

/** The numbers from 0 up to, and without, `count`. */
export function range(count: number): number[] {
  return [...Array(count).keys()];
}

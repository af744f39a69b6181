// A result as rows of text, header first, for the terminal and for Markdown alike.
import type { Entry, Figures, Target } from '../harness/case';
import { timeOf } from '../harness/statistics';
import { verdict } from '../harness/targets';
import { megabytes, rounded } from './numbers';

export type Table = string[][];

const FIGURES: [keyof Figures, string, (value: number) => string][] = [
  ['taskBytes', 'Largest task', megabytes],
  ['shuffledBytes', 'Shuffled', megabytes],
  ['filterBytes', 'Filters', megabytes],
  ['bitsPerKey', 'Bits a key', rounded],
  ['errorRate', 'Error', (rate) => rate.toExponential(2)],
  ['addNanos', 'Add', (nanos) => `${rounded(nanos)} ns`],
  ['lookupNanos', 'Lookup', (nanos) => `${rounded(nanos)} ns`],
];

function measurements(entry: Entry): string[] {
  const { status, seconds, peakBytes } = entry;
  if (status !== 'ok') return [status, '', '', ''];
  const spread = `${rounded(Math.min(...seconds))} to ${rounded(Math.max(...seconds))}`;
  return [
    `${rounded(timeOf(entry))} s`,
    seconds.length > 1 ? spread : '',
    `${seconds.length}`,
    megabytes(peakBytes),
  ];
}

export function entryTable(entries: Entry[]): Table {
  const columns = FIGURES.filter(([key]) => entries.some(({ figures }) => key in figures));
  return [
    ['Contestant', 'Median', 'Spread', 'Runs', 'Peak memory', ...columns.map(([, name]) => name)],
    ...entries.map((entry) => [
      entry.name,
      ...measurements(entry),
      ...columns.map(([key, , show]) => {
        const value = entry.figures[key];
        return value === undefined ? '' : show(value);
      }),
    ]),
  ];
}

export function targetTable(targets: Target[]): Table {
  return [
    ['Comparison', 'Measured', 'Target', 'Verdict'],
    ...targets.map((target) => [
      target.label,
      target.value === null ? '' : `${rounded(target.value)} ${target.unit}`,
      `${target.bound} ${target.limit}`,
      verdict(target),
    ]),
  ];
}

/** Why contestants dropped out, one paragraph each. */
export const dropouts = (entries: Entry[]): string[] =>
  entries
    .filter(({ reason }) => reason)
    .map(({ name, status, reason }) => `${name}: ${status}: ${reason}`);

import { formatBytes, formatCount } from '../base/units';
import type { StepResult } from '../engines/engine';

export interface StepMetrics extends Omit<StepResult, 'output'> {
  name: string;
  seconds: number;
}

/** A finished step, in one line of progress. */
export function describeStep({ name, seconds, shuffledBytes, counters }: StepMetrics): string {
  const figures = Object.entries(counters)
    .filter(([counter, amount]) => amount > 0 || counter === 'rows')
    .sort(([a], [b]) => Number(b === 'rows') - Number(a === 'rows') || (a < b ? -1 : 1))
    .map(([counter, amount]) => `${counter} ${formatCount(amount)}`);
  if (shuffledBytes > 0) figures.push(`shuffled ${formatBytes(shuffledBytes)}`);
  return `${name.padEnd(9)} ${seconds.toFixed(2).padStart(6)} s  ${figures.join(', ')}`;
}

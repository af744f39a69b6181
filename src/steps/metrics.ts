import { statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { UsageError } from '../base/errors';
import { readHead } from '../base/read';
import { formatBytes, formatCount } from '../base/units';
import type { StepResult } from '../engines/engine';
import type { Files } from '../files';
import type { OutputOptions } from '../outputs/flags';

export interface StepMetrics extends Omit<StepResult, 'output'> {
  name: string;
  seconds: number;
}

export function metricsOf(name: string, step: Omit<StepMetrics, 'name'>): StepMetrics {
  const { seconds, shuffledBytes, peakMemoryBytes, counters } = step;
  return { name, seconds, shuffledBytes, peakMemoryBytes, counters };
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

/** Refuses, before any step runs, a file that could not be written or should not be. */
export function checkMetricsFile(
  path: string,
  { output, file }: OutputOptions,
  files: Files,
): void {
  const refuse = (reason: string): never => {
    throw new UsageError(`--metrics: ${reason}`);
  };
  if (output !== undefined && files.isInside(path, output))
    refuse(`${path} would be lost when the output ${output} is replaced; choose a file outside it`);
  if (file !== undefined && files.isInside(path, file))
    throw new UsageError(`--metrics and --file both name ${file}`);
  if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory())
    refuse(`there is no folder ${dirname(path)}`);
  const earlier = statSync(path, { throwIfNoEntry: false });
  if (earlier?.isDirectory()) refuse(`${path} is a folder`);
  if (earlier?.isFile() && earlier.size > 0 && !/^\{\s*"steps"/.test(readHead(path, 64).toString()))
    refuse(`${path} exists, and holds something other than metrics; choose another file`);
}

export function writeMetrics(path: string, steps: StepMetrics[]): void {
  writeFileSync(path, JSON.stringify({ steps }, null, 2) + '\n');
}

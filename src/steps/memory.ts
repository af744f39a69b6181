import { statSync } from 'node:fs';
import { MIB } from '../base/limits';
import { sum } from '../base/units';
import { BUILD_TASK_FLAGS, buildBytes } from '../filters/tasks/build';
import { taskFlags } from '../streaming/task';
import type { Settings } from './plan';
import type { TaskWords } from './step-words';

/** Node itself, a chunk of text and a batch of rows. */
export const BASE_BYTES = 256 * MIB;
/** The JVM through which a task reads URLs. */
export const SERVER_BYTES = 256 * MIB;
/** A decoded row group of the usual size. */
const PARQUET_BYTES = 512 * MIB;
/** Memory for each byte of a side file, by the flag that names it. Filters are 3/4 of their base64. */
const SIDE_FACTORS: Record<string, number> = { '--with': 4, '--shards': 0 };

/**
 * What a step's hungriest task needs. Working it out also refuses filters past the limit, before
 * any task has started.
 */
export function memoryFor(
  [task, ...args]: TaskWords,
  settings: Settings,
  pathOf: (word: string) => string | undefined,
  readsParquet: boolean,
): number {
  const sides = args.map((word, i) => {
    const path = pathOf(word);
    return path === undefined ? 0 : statSync(path).size * (SIDE_FACTORS[args[i - 1]] ?? 0.8);
  });
  const filters =
    task === 'build'
      ? buildBytes(
          taskFlags(
            args.map((word) => pathOf(word) ?? word),
            BUILD_TASK_FLAGS,
            settings,
          ),
        )
      : 0;
  return BASE_BYTES + sum(sides) + filters + (readsParquet ? PARQUET_BYTES : 0);
}

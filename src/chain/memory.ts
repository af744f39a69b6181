import { statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { MIB } from '../base/limits';
import { sum } from '../base/units';
import { byteLength } from '../bloom/format';
import { BuildPlan, PLAN_FLAGS } from '../operators/build-plan';
import { checkStrategy, mapperFilterBytes } from '../operators/strategies';
import { RIBBON } from '../ribbon/flags';
import type { Values } from '../streaming/task';
import type { StepWords } from './step-words';

/** Node itself, a chunk of text and a batch of rows. */
const BASE_BYTES = 256 * MIB;
/** A decoded row group of the usual size. */
const PARQUET_BYTES = 512 * MIB;
/** Memory for each byte of a side file, by the flag that names it. Filters are 3/4 of their base64. */
const SIDE_FACTORS: Record<string, number> = { '--with': 4, '--keys': 0.2, '--shards': 0 };

/**
 * What a step's hungriest task needs. Working it out also refuses filters past the limit, before
 * any task has started.
 */
export function memoryFor(
  step: StepWords,
  pathOf: (word: string) => string | undefined,
  readsParquet: boolean,
): number {
  const [task, ...args] = step.map;
  const sides = args.map((word, i) => {
    const path = pathOf(word);
    return path === undefined ? 0 : statSync(path).size * (SIDE_FACTORS[args[i - 1]] ?? 0.8);
  });
  const filters = task === 'build' ? filterBytes(args.map((word) => pathOf(word) ?? word)) : 0;
  return BASE_BYTES + sum(sides) + filters + (readsParquet ? PARQUET_BYTES : 0);
}

function filterBytes(args: string[]): number {
  const options = {
    ...PLAN_FLAGS,
    strategy: { type: 'string' },
    single: { type: 'boolean' },
  } as const;
  const flags = parseArgs({ args, options, strict: false }).values as Values<typeof options>;
  if (flags.format === RIBBON) return 0;
  const plan = BuildPlan.fromFlags(flags);
  const strategy = checkStrategy(flags.strategy);
  if (strategy === 'grouped')
    return Math.max(...[...plan.specs, plan.uniform ?? []].flat().map(byteLength));
  return mapperFilterBytes(plan, strategy, flags.single ? 1 : undefined);
}

import { join } from 'node:path';
import { tell } from '../../base/talk';
import type { Chain } from '../../chain/chain';
import { runJob } from '../../chain/job';
import type { JobOptions } from '../../chain/options';
import { DEMO_FPP, writeDemoRows } from '../../jobs/demo';
import { demoJob } from '../../jobs/filters';
import { command, interruptible } from '../command';
import {
  ENGINE_FLAGS,
  filterSettings,
  JOB_FLAGS,
  jobOptions,
  JSON_FLAG,
  OVERWRITE_FLAG,
} from '../flags';

export function runDemo(options: JobOptions, signal: AbortSignal): Promise<void> {
  const generate = (chain: Chain): string[] => {
    tell(
      `Generating 1.26 million titles, then counting, building and testing on the ${options.engine} engine.`,
    );
    const path = join(chain.workspace.scratch, 'title.ratings.tsv');
    writeDemoRows(path);
    return [path];
  };
  return runJob(
    'demo',
    options,
    signal,
    demoJob(generate, filterSettings({ fpp: String(DEMO_FPP) })),
  );
}

export const demo = command({
  name: 'demo',
  takes: '',
  summary: 'Run the main job on generated IMDb-like rows',
  flags: {
    output: { ...JOB_FLAGS.output, describe: 'Keep the filters and the report in this folder' },
    ...OVERWRITE_FLAG,
    ...JSON_FLAG,
    ...ENGINE_FLAGS,
  },
  examples: ['demo', 'demo --engine spark -o demo'],
  run: (_, flags) => runDemo(jobOptions(flags), interruptible()),
});

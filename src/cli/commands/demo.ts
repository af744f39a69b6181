import { join } from 'node:path';
import { readFlags } from '../../base/flags';
import { logInfo } from '../../base/log';
import { ENGINE_FLAGS } from '../../engines/flags';
import { BUILD_FLAGS } from '../../filters/flags';
import { runBuild } from '../../filters/plan/built';
import { DEMO_FPP, demoTable, writeDemoRows } from '../../filters/plan/demo';
import { addInput } from '../../filters/plan/input';
import { keepFilters, keepResult } from '../../filters/plan/keep';
import { measure } from '../../filters/plan/measure';
import { builtRibbon, ribbonResult } from '../../filters/plan/ribbon';
import { JSON_FLAG, OVERWRITE_FLAG } from '../../outputs/flags';
import { RIBBON } from '../../sets/formats/format';
import { JOB_FLAGS, jobOptions } from '../../steps/flags';
import type { Job } from '../../steps/job';
import { command, startJob } from './command';

/** The Bloom filters of `run`, and beside them a ribbon set of the same rows, which is not kept. */
export const DEMO: Job = {
  name: 'demo',
  results: ['counts', 'filters', 'scores'],
  async run(chain) {
    const { options, folder } = chain.workspace;
    logInfo(
      `Generating 1.26 million titles, then counting, building and testing on the ${options.engine} engine.`,
    );
    const path = join(folder, 'title.ratings.tsv');
    writeDemoRows(path);
    await addInput(chain, [path], {});
    const settings = { ...readFlags(BUILD_FLAGS), fpp: DEMO_FPP };
    await runBuild(chain, 'run', settings);
    await runBuild(chain, 'run', { ...settings, format: RIBBON });

    return async (rejected) => {
      const result = await measure(chain, ...(await keepFilters(chain, settings)), { rejected });
      const ribbon = ribbonResult((await builtRibbon(chain)).catalog, rejected);
      keepResult(chain, result, {});
      if (options.json) return { summary: JSON.stringify({ ...result, ribbon }) };
      return { summary: demoTable(result, ribbon, chain.steps) };
    };
  },
};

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
  run: (_, flags) => startJob(DEMO, jobOptions(flags)),
});

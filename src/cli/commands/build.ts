import { sum } from '../../base/units';
import {
  BUILD_FLAGS,
  CAPACITY_FLAG,
  checkBuild,
  CLASS_FLAGS,
  type BuildSettings,
} from '../../filters/flags';
import { runBuild } from '../../filters/plan/built';
import { addInput, building } from '../../filters/plan/input';
import { keepFilters, keepRibbon, withFullPaths } from '../../filters/plan/keep';
import { warnOfOverfull } from '../../filters/plan/overfull';
import type { BuiltClass, RibbonFigures } from '../../filters/report/results';
import { builtTable } from '../../filters/report/summaries';
import { FOLDER_FLAGS } from '../../outputs/flags';
import { RIBBON } from '../../sets/formats/format';
import type { Chain } from '../../steps/chain';
import { jobCommand } from './command';

type Built = Partial<RibbonFigures> & { p: number | null; classes: BuiltClass[] };

async function finishRibbon(chain: Chain, rejected: number): Promise<Built> {
  const { p, keys, sharedKeys, closed, strangers, ...result } = await keepRibbon(chain, rejected);
  const classes = result.classes.map(({ class: name, n, m, k }) => ({ class: name, n, m, k }));
  return { p, keys, sharedKeys, closed, strangers, classes };
}

async function finishFilters(chain: Chain, settings: BuildSettings): Promise<Built> {
  const { fpp, capacity } = settings;
  const [set, classes] = await keepFilters(chain, settings);
  if (capacity !== undefined) warnOfOverfull(set);
  return { p: fpp, classes };
}

export const build = jobCommand({
  name: 'build',
  takes: 'INPUT...',
  summary: 'Build a filter for each class',
  flags: { ...CLASS_FLAGS, ...BUILD_FLAGS, ...CAPACITY_FLAG },
  output: FOLDER_FLAGS,
  examples: [
    'build title.ratings.tsv.gz -p 0.001 -o filters',
    'build monday.csv --single --key id --key-type long --format spark --capacity 1000000 -o monday',
  ],
  results: ['counts', 'filters', 'ribbon'],
  async run(chain, paths, settings) {
    checkBuild(settings);
    await addInput(chain, paths, settings, building(settings));
    await runBuild(chain, 'build', settings);
    return async (rejected) => {
      const { format } = settings;
      const built = await (format === RIBBON
        ? finishRibbon(chain, rejected)
        : finishFilters(chain, settings));
      const { options } = chain.workspace;
      if (!options.json) return { summary: builtTable(built.classes, built) };
      const rows = sum(built.classes.map(({ n }) => n));
      const classes = withFullPaths(built.classes, options.output);
      return { summary: JSON.stringify({ rows, rejected, format, ...built, classes }) };
    };
  },
});

import { tell } from '../../base/talk';
import { parseBytes } from '../../base/units';
import { stdout } from '../../base/writer';
import { Workspace } from '../../chain/workspace';
import { ENGINE_NAMES } from '../../engines/engine';
import { settingsOf, Sweeper, type Grid } from '../../jobs/sweep';
import { STRATEGIES } from '../../operators/strategies';
import { writeSweepReport } from '../../report/files';
import { cellRows } from '../../report/summaries';
import { describeSetting, DIMENSIONS } from '../../report/sweep-results';
import { textTable } from '../../report/text-table';
import { command, interruptible } from '../command';
import {
  BUILD_FLAGS,
  CLASS_FLAGS,
  filterSettings,
  JOB_FLAGS,
  jobOptions,
  list,
  OUTPUT_FLAG,
  SAMPLE_FLAGS,
  SET_FORMATS,
  text,
} from '../flags';
import { fpp, items, oneOf, optional, share, whole } from '../values';

const RATES = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7];
const LISTS = 'Settings to try, each a list like a,b:';

export const sweep = command({
  name: 'sweep',
  takes: 'INPUT...',
  summary: 'Try many settings, chart them and recommend one',
  flags: {
    ...CLASS_FLAGS,
    'key-type': BUILD_FLAGS['key-type'],
    ...SAMPLE_FLAGS,
    'max-multipositive': text('Recommend a setting with at most this share of multipositives'),
    'max-size': text('Recommend a setting whose filters take at most this, like 4MiB'),
    ...JOB_FLAGS,
    ...OUTPUT_FLAG,
    resume: {
      ...JOB_FLAGS.resume,
      describe: 'A sweep always skips the settings that an interrupted one finished',
    },
    'dry-run': { ...JOB_FLAGS['dry-run'], describe: 'List the settings instead of trying them' },
    metrics: { ...JOB_FLAGS.metrics, hidden: true },
    fpp: { ...list('Target rates (default 1e-1 to 1e-7)', LISTS), alias: 'p' },
    strategy: list(STRATEGIES.join(', '), LISTS),
    format: list(SET_FORMATS.join(', '), LISTS),
    engine: list(ENGINE_NAMES.join(', '), LISTS),
    mappers: list('Numbers of map tasks', LISTS),
    executors: list('Numbers of Spark executors', LISTS),
    'executor-cores': list('Cores of each Spark executor', LISTS),
  },
  examples: [
    'sweep title.ratings.tsv.gz --max-multipositive 0.1% -o sweep',
    'sweep title.ratings.tsv.gz -p 1e-4 --strategy in-mapper,positions,grouped --mappers 1,2,4 -o sweep',
  ],
  async run(inputs, flags) {
    const {
      fpp: rates,
      strategy,
      format,
      engine,
      mappers,
      executors,
      'executor-cores': cores,
      ...single
    } = flags;
    const engines = items(engine)?.map(oneOf('engine', ENGINE_NAMES)) ?? ['local'];
    const grid: Grid = {
      p: items(rates)?.map(fpp) ?? RATES,
      strategy: items(strategy)?.map(oneOf('strategy', STRATEGIES)) ?? ['in-mapper'],
      format: items(format)?.map(oneOf('format', SET_FORMATS)) ?? ['classic'],
      engine: engines,
      mappers: items(mappers)?.map(whole('mappers')) ?? [undefined],
      executors: items(executors)?.map(whole('executors')) ?? [undefined],
      executorCores: items(cores)?.map(whole('executor-cores')) ?? [undefined],
    };
    const goals = {
      maxMultipositive: optional(flags['max-multipositive'], share('max-multipositive', true)),
      maxBytes: optional(flags['max-size'], parseBytes),
    };
    if (flags['dry-run'])
      return settingsOf(grid).forEach((setting) =>
        stdout.line(`# ${describeSetting(setting, DIMENSIONS)}`),
      );

    // The input is got ready, and counted, for the engine that asks most of it.
    const options = jobOptions({
      ...single,
      engine: engines.includes('local') ? 'local' : engines[0],
    });
    const base = filterSettings(single);
    const workspace = await Workspace.open('sweep', options, interruptible());
    const sweeper = new Sweeper(workspace, base);
    let keep = true;
    try {
      const result = await sweeper.run(inputs, grid, goals);
      writeSweepReport(workspace.draft, result);
      await workspace.publish();
      keep = false;
      tell(`The charts are in ${flags.output.replace(/\/*$/, '/')}report.html`);
      stdout.line(
        flags.json
          ? JSON.stringify(result)
          : `${textTable(...cellRows(result.cells))}\n\n${result.conclusion}`,
      );
    } finally {
      keep &&= sweeper.hasFinishedCells;
      if (keep) tell('The finished settings are kept: the same command goes on from there.');
      await workspace.close(keep);
    }
  },
});

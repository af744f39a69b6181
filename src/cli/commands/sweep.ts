import { grouped, items, pick, readFlags, taking, text, value } from '../../base/flags';
import { interruptible } from '../../base/interrupt';
import { logInfo } from '../../base/log';
import { childOf } from '../../base/paths';
import { textTable } from '../../base/text-table';
import { parseBytes } from '../../base/units';
import { oneOf, share, whole } from '../../base/values';
import { stdout } from '../../base/writer';
import { ENGINE_NAMES, type EngineName } from '../../engines/engine';
import {
  BUILD_FLAGS,
  CLASS_FLAGS,
  readFpp,
  readStrategy,
  SAMPLE_FLAGS,
  STRATEGIES,
} from '../../filters/flags';
import { settingsOf, Sweeper, type Grid } from '../../filters/plan/sweep';
import { writeSweepReport } from '../../filters/report/files';
import { originOf } from '../../filters/report/origin';
import { cellRows } from '../../filters/report/summaries';
import { describeSetting, DIMENSIONS } from '../../filters/report/sweep-results';
import { FORMAT_FLAGS } from '../../inputs/infer/flags';
import { FOLDER_FLAGS } from '../../outputs/flags';
import { SET_FORMATS, type SetFormat } from '../../sets/formats/format';
import { JOB_FLAGS, jobOptions } from '../../steps/flags';
import { Workspace } from '../../steps/workspace';
import { command, typedLine } from './command';

const RATES = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7];

const SETTINGS = { ...CLASS_FLAGS, 'key-type': BUILD_FLAGS['key-type'], ...SAMPLE_FLAGS };

const GRID_FLAGS = grouped('Settings to try, each a list like a,b:', {
  fpp: { ...items('Target rates (default 1e-1 to 1e-7)', readFpp, RATES), alias: 'p' },
  // A cell keeps the name by which its strategy was asked for.
  strategy: items(
    STRATEGIES.join(', '),
    Object.assign((name: string, flag: string) => readStrategy(name, flag) && name, {
      choices: STRATEGIES,
    }),
    ['in-mapper'],
  ),
  format: items<SetFormat>(SET_FORMATS.join(', '), oneOf(SET_FORMATS), ['classic']),
  engine: items<EngineName>(ENGINE_NAMES.join(', '), oneOf(ENGINE_NAMES), ['local']),
  mappers: items<number | undefined>('Numbers of map tasks', whole(), [undefined]),
  executors: items<number | undefined>('Numbers of Spark executors', whole(), [undefined]),
  'executor-cores': items<number | undefined>('Cores of each Spark executor', whole(), [undefined]),
});

const GOAL_FLAGS = {
  'max-multipositive': value(
    'Recommend a setting with at most this share of multipositives',
    share(true),
  ),
  'max-size': value(
    'Recommend a setting whose filters take at most this, like 4MiB',
    taking('SIZE', (size) => parseBytes(size)),
  ),
};

export const sweep = command({
  name: 'sweep',
  takes: 'INPUT...',
  summary: 'Try many settings, chart them and recommend one',
  flags: {
    ...SETTINGS,
    ...GOAL_FLAGS,
    ...JOB_FLAGS,
    ...FOLDER_FLAGS,
    resume: {
      ...JOB_FLAGS.resume,
      describe: 'A sweep always skips the settings that an interrupted one finished',
    },
    'dry-run': { ...JOB_FLAGS['dry-run'], describe: 'List the settings instead of trying them' },
    metrics: text(),
    ...GRID_FLAGS,
  },
  examples: [
    'sweep title.ratings.tsv.gz --max-multipositive 0.1% -o sweep',
    'sweep title.ratings.tsv.gz -p 1e-4 --strategy in-mapper,positions,grouped --mappers 1,2,4 -o sweep',
  ],
  async run(inputs, flags, given) {
    const { fpp: p, strategy, format, engine, mappers, executors, ...rest } = flags;
    const { 'executor-cores': executorCores, ...single } = rest;
    const grid: Grid = { p, strategy, format, engine, mappers, executors, executorCores };
    const goals = { maxMultipositive: flags['max-multipositive'], maxBytes: flags['max-size'] };
    if (flags['dry-run'])
      return settingsOf(grid).forEach((each) =>
        stdout.line(`# ${describeSetting(each, DIMENSIONS)}`),
      );

    // The local engine needs remote inputs fetched, so the input is prepared for it if it is in the grid.
    const first = engine.includes('local') ? 'local' : engine[0];
    const options = jobOptions({ ...single, engine: first });
    const base = { ...readFlags(BUILD_FLAGS), ...pick(SETTINGS, single) };
    const workspace = await new Workspace('sweep', options, interruptible()).open();
    const sweeper = new Sweeper(workspace, base);
    let keep = true;
    try {
      const [result, table] = await sweeper.run(inputs, grid, goals);
      const typed = typedLine(
        'sweep',
        inputs,
        { ...SETTINGS, ...GRID_FLAGS, ...GOAL_FLAGS, ...FORMAT_FLAGS },
        given,
      );
      writeSweepReport(workspace.tempOutput, result, originOf(table, base, typed));
      await workspace.publish();
      keep = false;
      logInfo(`The charts are in ${childOf(flags.output, 'report.html')}`);
      const text = `${textTable(...cellRows(result.cells))}\n\n${result.conclusion}`;
      stdout.line(flags.json ? JSON.stringify(result) : text);
    } finally {
      keep &&= sweeper.hasFinishedCells;
      if (keep) logInfo('The finished settings are kept: the same command goes on from there.');
      await workspace.close(keep);
    }
  },
});

/** `sweep`: counts once, then builds and tests at every combination of settings. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { BloomstreamError, describeError } from '../../base/errors';
import { fingerprint } from '../../base/fingerprint';
import { pick } from '../../base/flags';
import { logInfo, warn } from '../../base/log';
import { readJson, writeJson } from '../../base/replace';
import { sum } from '../../base/units';
import type { EngineName } from '../../engines/engine';
import { RIBBON, type SetFormat } from '../../sets/formats/format';
import { Chain } from '../../steps/chain';
import { closeChain } from '../../steps/job';
import type { StepMetrics } from '../../steps/metrics';
import { prepareTable, type JobTable } from '../../steps/tables';
import type { Workspace } from '../../steps/workspace';
import {
  checkBuild,
  CLASS_FLAGS,
  readStrategy,
  type BuildSettings,
  type ClassOptions,
} from '../flags';
import {
  conclude,
  describeSetting,
  DIMENSIONS,
  isMeasured,
  type Cell,
  type Goals,
  type Setting,
  type StepCost,
  type Sweep,
} from '../report/sweep-results';
import { buildMemory } from '../tasks/build';
import { builtFilters, countsOf, runBuild } from './built';
import { keyedRequest } from './input';
import { measure } from './measure';
import { builtRibbon, ribbonResult } from './ribbon';

/** The values to try in each dimension. Undefined leaves the choice to the engine. */
export type Grid = { [Name in keyof Setting]-?: Setting[Name][] };

type Counted = Pick<Sweep, 'classes' | 'count' | 'rejected'>;

export function settingsOf(grid: Grid): Setting[] {
  const combinations = DIMENSIONS.reduce<Partial<Setting>[]>(
    (sofar, name) =>
      sofar.flatMap((setting) => grid[name].map((value) => ({ ...setting, [name]: value }))),
    [{}],
  ) as Setting[];
  const meaningful = combinations.map((setting) => ({
    ...setting,
    ...(setting.engine !== 'spark' && { executors: undefined, executorCores: undefined }),
    ...(setting.format === RIBBON && { strategy: 'hashes' }),
  }));
  return [...new Map(meaningful.map((setting) => [JSON.stringify(setting), setting])).values()];
}

function costOf({ name, seconds, shuffledBytes, peakMemoryBytes }: StepMetrics): StepCost {
  return { name, seconds, shuffledBytes, peakMemoryBytes };
}

export class Sweeper {
  /** What earlier runs of the same sweep finished, by fingerprint. */
  private readonly done: Record<string, Cell | Counted | undefined>;
  private readonly journal: string;

  constructor(
    private readonly workspace: Workspace,
    private readonly base: BuildSettings & ClassOptions,
  ) {
    this.journal = join(workspace.resumable, 'cells.json');
    this.done = readJson(this.journal) ?? {};
  }

  get hasFinishedCells(): boolean {
    return Object.values(this.done).some((entry) => entry && 'p' in entry);
  }

  async run(paths: string[], grid: Grid, goals: Goals): Promise<Sweep> {
    const settings = settingsOf(grid);
    const table = await prepareTable(keyedRequest(paths, this.base), this.workspace);
    const counted = await this.count(table, settings[0]);
    const cells: Cell[] = [];
    for (const [i, setting] of settings.entries()) {
      logInfo(`[${i + 1}/${settings.length}] ${describeSetting(setting, DIMENSIONS)}`);
      cells.push(await this.cell(table, counted, setting));
    }
    const failed = cells.flatMap((cell) => (isMeasured(cell) ? [] : [cell.error]));
    if (failed.length === cells.length)
      throw new BloomstreamError(`every setting failed; the first: ${failed[0]}`);
    return {
      ...conclude(cells, goals),
      goals,
      rows: sum(counted.classes.map(({ n }) => n)),
      ...counted,
      cells,
    };
  }

  private async count(table: JobTable, setting: Setting): Promise<Counted> {
    const count = (): Promise<Counted> =>
      this.withChain(
        table,
        { ...setting, engine: this.workspace.options.engine },
        async (chain) => {
          await chain.run('count', this.base);
          const classes = [...(await countsOf(chain))].map(([name, n]) => ({ class: name, n }));
          return { classes, count: costOf(chain.steps[0]), rejected: await chain.rejects.report() };
        },
      );
    const mark = fingerprint(
      table.fingerprint,
      pick(CLASS_FLAGS, this.base),
      this.base['key-type'],
    );
    // Rejected rows belong in the result, and only counting again brings them back.
    const earlier = this.done[mark] as Counted | undefined;
    return earlier?.rejected === 0 ? earlier : this.remember(mark, await count());
  }

  private async cell(
    table: JobTable,
    { classes, rejected }: Counted,
    setting: Setting,
  ): Promise<Cell> {
    const { host, options } = this.workspace;
    const mark = fingerprint(
      table.fingerprint,
      this.base,
      setting,
      options.reducers,
      options.master,
      options.settings,
    );
    const earlier = this.done[mark] as Cell | undefined;
    if (earlier) {
      logInfo('finished in an earlier run, skipped');
      return earlier;
    }
    try {
      const isRibbon = setting.format === RIBBON;
      const settings = {
        ...this.base,
        format: setting.format as SetFormat,
        fpp: setting.p,
        strategy: isRibbon ? this.base.strategy : readStrategy(setting.strategy, 'strategy'),
      };
      checkBuild(settings);
      const cell = await this.withChain(table, setting, async (chain): Promise<Cell> => {
        chain.data(
          'counts',
          ['class', 'n'],
          classes.flatMap((each) => [each.class, String(each.n)]),
        );
        await runBuild(chain, 'run', settings);
        const set = isRibbon ? undefined : await builtFilters(chain);
        const steps = chain.steps
          .map(costOf)
          .map((step, i) => ({ ...step, name: ['build', 'test'][i] }));
        return {
          ...(set
            ? await measure(chain, set, set.sizes(), rejected)
            : ribbonResult((await builtRibbon(chain)).catalog, rejected)),
          ...setting,
          seconds: Number(sum(steps.map((step) => step.seconds)).toFixed(3)),
          shuffledBytes: sum(steps.map((step) => step.shuffledBytes)),
          peakMemoryBytes: Math.max(...steps.map((step) => step.peakMemoryBytes)),
          steps,
        };
      });
      return this.remember(mark, cell);
    } catch (error) {
      host.signal.throwIfAborted();
      warn(`${describeSetting(setting, DIMENSIONS)} failed: ${describeError(error)}`);
      return { ...setting, error: describeError(error) };
    }
  }

  private async withChain<T>(
    table: JobTable,
    setting: Setting,
    work: (chain: Chain) => Promise<T>,
  ): Promise<T> {
    const { workspace } = this;
    const { mappers, executors, executorCores } = setting;
    const options = {
      ...workspace.options,
      engine: setting.engine as EngineName,
      mappers,
      executors,
      executorCores,
    };
    const folder = join(workspace.folder, `cell-${workspace.nextId()}`);
    const chain = await Chain.open(workspace, options, folder, false);
    let succeeded = false;
    try {
      chain.datasets.addTable(table);
      chain.taskMemory = buildMemory;
      const result = await work(chain);
      succeeded = true;
      return result;
    } finally {
      await closeChain(chain, false, succeeded);
      workspace.host.remove(folder);
    }
  }

  private remember<T extends Cell | Counted>(mark: string, entry: T): T {
    this.done[mark] = entry;
    mkdirSync(this.workspace.resumable, { recursive: true });
    writeJson(this.journal, this.done);
    return entry;
  }
}

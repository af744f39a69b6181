/** `sweep`: counts once, then builds and tests at every combination of settings. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { BloomstreamError, describeError } from '../base/errors';
import { tell, warn } from '../base/talk';
import { sum } from '../base/units';
import { checkKeying } from '../bloom/formats';
import { Chain } from '../chain/chain';
import { closeChain } from '../chain/job';
import { readJson, writeJson } from '../chain/journal';
import type { StepMetrics } from '../chain/metrics';
import type { Table } from '../chain/table';
import { fingerprint, type Workspace } from '../chain/workspace';
import type { EngineName } from '../engines/engine';
import { checkStrategy } from '../operators/strategies';
import { conclude, describeSetting, DIMENSIONS, isMeasured } from '../report/sweep-results';
import type { Cell, Goals, Setting, StepCost, Sweep } from '../report/sweep-results';
import { RIBBON } from '../ribbon/flags';
import { builtRibbon, ribbonResult } from './filters/ribbon';
import { builtFilters, countsOf, guardBuild } from './filters/built';
import { describeBuilt, measure } from './filters/measure';
import { prepareInput, scriptFor, type FilterSettings } from './filters/settings';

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
    private readonly base: FilterSettings,
  ) {
    this.journal = join(workspace.resumable, 'cells.json');
    this.done = readJson(this.journal) ?? {};
  }

  get hasFinishedCells(): boolean {
    return Object.values(this.done).some((entry) => entry && 'p' in entry);
  }

  async run(paths: string[], grid: Grid, goals: Goals): Promise<Sweep> {
    const settings = settingsOf(grid);
    const table = await prepareInput(paths, this.base.rows, this.workspace);
    const counted = await this.count(table, settings[0]);
    const cells: Cell[] = [];
    for (const [i, setting] of settings.entries()) {
      tell(`[${i + 1}/${settings.length}] ${describeSetting(setting, DIMENSIONS)}`);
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

  private async count(table: Table, setting: Setting): Promise<Counted> {
    const count = (): Promise<Counted> =>
      this.withChain(
        table,
        { ...setting, engine: this.workspace.options.engine },
        async (chain) => {
          await chain.run('count', scriptFor(this.base));
          const classes = [...(await countsOf(chain))].map(([name, n]) => ({ class: name, n }));
          return { classes, count: costOf(chain.steps[0]), rejected: await chain.rejects.settle() };
        },
      );
    const mark = fingerprint(table.fingerprint, this.base.rows, this.base.keyType);
    // Rejected rows belong in the result, and only counting again brings them back.
    const earlier = this.done[mark] as Counted | undefined;
    return earlier?.rejected === 0 ? earlier : this.remember(mark, await count());
  }

  private async cell(
    table: Table,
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
      tell('finished in an earlier run, skipped');
      return earlier;
    }
    try {
      const isRibbon = setting.format === RIBBON;
      const keying = checkKeying(isRibbon ? undefined : setting.format, this.base.keyType);
      const settings: FilterSettings = {
        ...this.base,
        ...keying,
        p: setting.p,
        ...(isRibbon ? { ribbon: 'open' } : { strategy: checkStrategy(setting.strategy) }),
      };
      const cell = await this.withChain(table, setting, async (chain): Promise<Cell> => {
        chain.data(
          'counts',
          ['class', 'n'],
          classes.flatMap((each) => [each.class, String(each.n)]),
        );
        guardBuild(chain, settings);
        await chain.run('run', scriptFor(settings));
        const set = isRibbon ? undefined : await builtFilters(chain);
        const steps = chain.steps
          .map(costOf)
          .map((step, i) => ({ ...step, name: ['build', 'test'][i] }));
        return {
          ...(set
            ? await measure(chain, set, describeBuilt(set), rejected)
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
    table: Table,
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

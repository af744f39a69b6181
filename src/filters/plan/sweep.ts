/** `sweep`: counts once, then builds and tests at every combination of settings. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describeError, ensure } from '../../base/errors';
import { fingerprint } from '../../base/fingerprint';
import { pick } from '../../base/flags';
import { logInfo, warn } from '../../base/log';
import { readJson, writeJson } from '../../base/replace';
import { sum } from '../../base/units';
import { RIBBON } from '../../sets/formats/format';
import { Chain } from '../../steps/chain';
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
import { keyedRequest, withKeyType } from './input';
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

async function measureCell(
  chain: Chain,
  build: BuildSettings,
  { classes, rejected }: Counted,
  setting: Setting,
): Promise<Cell> {
  const counts = classes.flatMap((each) => [each.class, String(each.n)]);
  chain.data('counts', ['class', 'n'], counts);
  await runBuild(chain, 'run', build);
  const set = build.format === RIBBON ? undefined : await builtFilters(chain);
  const steps = chain.steps.map((step, i) => ({ ...costOf(step), name: ['build', 'test'][i] }));
  return {
    ...(set
      ? await measure(chain, set, set.sizes(), { ...build, rejected })
      : ribbonResult((await builtRibbon(chain)).catalog, rejected)),
    ...setting,
    seconds: Number(sum(steps.map((step) => step.seconds)).toFixed(3)),
    shuffledBytes: sum(steps.map((step) => step.shuffledBytes)),
    peakMemoryBytes: Math.max(...steps.map((step) => step.peakMemoryBytes)),
    steps,
  };
}

export class Sweeper {
  private readonly journal = join(this.workspace.resumable, 'cells.json');
  /** What earlier runs of the same sweep finished, by fingerprint. */
  private readonly done: Record<string, Cell | Counted | undefined> = readJson(this.journal) ?? {};

  private readonly isKeyTypeStated = this.base['key-type'] !== undefined;

  constructor(
    private readonly workspace: Workspace,
    private base: BuildSettings & ClassOptions,
  ) {}

  get hasFinishedCells(): boolean {
    return Object.values(this.done).some((entry) => entry && 'p' in entry);
  }

  async run(paths: string[], grid: Grid, goals: Goals): Promise<[Sweep, JobTable]> {
    const settings = settingsOf(grid);
    const table = await prepareTable(keyedRequest(paths, this.base), this.workspace);
    // Every cell has the same keys, whatever its format.
    this.base = withKeyType(this.base, table);
    if (grid.format.includes('mmh2') && !this.isKeyTypeStated) this.base['key-type'] = 'string';
    const counted = await this.count(table, settings[0]);
    const cells: Cell[] = [];
    for (const [i, setting] of settings.entries()) {
      logInfo(`[${i + 1}/${settings.length}] ${describeSetting(setting, DIMENSIONS)}`);
      cells.push(await this.cell(table, counted, setting));
    }
    const failed = cells.flatMap((cell) => (isMeasured(cell) ? [] : [cell.error]));
    ensure(failed.length < cells.length, `every setting failed; the first: ${failed[0]}`);
    const rows = sum(counted.classes.map(({ n }) => n));
    return [{ ...conclude(cells, goals), goals, rows, ...counted, cells }, table];
  }

  private async count(table: JobTable, setting: Setting): Promise<Counted> {
    const { base, workspace } = this;
    const mark = fingerprint(table.fingerprint, pick(CLASS_FLAGS, base), base['key-type']);
    const earlier = this.done[mark] as Counted | undefined;
    // Rejected rows belong in the result, and only counting again brings them back.
    if (earlier?.rejected === 0) return earlier;
    const { engine } = workspace.options;
    return this.withChain(table, { ...setting, engine }, mark, async (chain) => {
      await chain.run('count', base);
      const classes = [...(await countsOf(chain))].map(([name, n]) => ({ class: name, n }));
      return { classes, count: costOf(chain.steps[0]), rejected: await chain.rejects.report() };
    });
  }

  private async cell(table: JobTable, counted: Counted, setting: Setting): Promise<Cell> {
    const { reducers, master, settings } = this.workspace.options;
    const mark = fingerprint(table.fingerprint, this.base, setting, reducers, master, settings);
    if (this.done[mark]) {
      logInfo('finished in an earlier run, skipped');
      return this.done[mark] as Cell;
    }
    try {
      const { p: fpp, format } = setting;
      const strategy =
        format === RIBBON ? this.base.strategy : readStrategy(setting.strategy, 'strategy');
      const build = { ...this.base, format, fpp, strategy };
      checkBuild(build);
      return await this.withChain(table, setting, mark, (chain) =>
        measureCell(chain, build, counted, setting),
      );
    } catch (error) {
      this.workspace.signal.throwIfAborted();
      warn(`${describeSetting(setting, DIMENSIONS)} failed: ${describeError(error)}`);
      return { ...setting, error: describeError(error) };
    }
  }

  /** Runs `work` on a chain with this setting's engine, and records its result in the journal under `mark`. */
  private async withChain<T extends Cell | Counted>(
    table: JobTable,
    { engine, mappers, executors, executorCores }: Setting,
    mark: string,
    work: (chain: Chain) => Promise<T>,
  ): Promise<T> {
    const { workspace } = this;
    const options = { ...workspace.options, engine, mappers, executors, executorCores };
    const folder = join(workspace.folder, `cell-${workspace.nextId()}`);
    const chain = await Chain.open(workspace, options, folder, false);
    let result: T | undefined;
    try {
      chain.datasets.addTable(table);
      chain.taskMemory = buildMemory;
      this.done[mark] = result = await work(chain);
      mkdirSync(workspace.resumable, { recursive: true });
      writeJson(this.journal, this.done);
      return result;
    } finally {
      await chain.close(result ? 'succeeded' : 'failed');
      workspace.host.remove(folder);
    }
  }
}

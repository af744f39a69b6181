/** `count`, `build`, `test` and `run`: what happens before and after their scripts. */
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isRemote } from '../../base/paths';
import { escapeField } from '../../base/text';
import { sum } from '../../base/units';
import type { FilterSet } from '../../bloom/filter-set';
import type { Chain } from '../../chain/chain';
import type { Job } from '../../chain/job';
import { writeRunReport } from '../../report/files';
import type { BuiltClass, Result } from '../../report/results';
import { builtTable, countsTable, resultTable } from '../../report/summaries';
import { RIBBON } from '../../ribbon/flags';
import { ribbonKeying, RibbonSet } from '../../ribbon/set';
import { writeRibbon } from '../../ribbon/store';
import { builtRibbon, ribbonResult } from './ribbon';
import { writeFolder } from '../../store/folder';
import type { LoadOptions } from '../../store/foreign-file';
import { builtFilters, countsOf, guardBuild, reportSharedKeys } from './built';
import { demoTable } from '../demo';
import { provideFilters } from './given';
import { describeBuilt, measure } from './measure';
import { warnOfOverfull } from './overfull';
import { prepareInput, scriptFor, type FilterSettings } from './settings';

async function start(
  chain: Chain,
  script: string,
  paths: string[],
  settings: FilterSettings,
): Promise<void> {
  chain.datasets.addTable(await prepareInput(paths, settings.rows, chain.workspace));
  guardBuild(chain, settings);
  await chain.run(script, scriptFor(settings));
}

function keepCounts(chain: Chain, counts: Map<string, number>): Map<string, number> {
  const lines = [...counts].map(([name, rows]) => `${escapeField(name)}\t${rows}\n`);
  writeFileSync(join(chain.workspace.draft, 'counts.tsv'), lines.join(''));
  return counts;
}

async function keepFilters(chain: Chain): Promise<[FilterSet, BuiltClass[]]> {
  if (chain.datasets.has('counts')) keepCounts(chain, await countsOf(chain));
  const set = await builtFilters(chain);
  await reportSharedKeys(chain);
  return [set, describeBuilt(set, writeFolder(chain.workspace.draft, set))];
}

async function keepRibbon(chain: Chain, rejected: number): Promise<Result> {
  const stored = await builtRibbon(chain);
  keepCounts(chain, new Map(stored.catalog.classes.map((each) => [each.class, each.rows])));
  writeRibbon(chain.workspace.draft, stored);
  return ribbonResult(stored.catalog, rejected);
}

/** In the output folder a filter's file is named from there; on stdout, in full. */
export function withFullPaths<T extends BuiltClass>(classes: T[], output = ''): T[] {
  const full = (file: string): string =>
    isRemote(output) ? output.replace(/\/*$/, `/${file}`) : resolve(output, file);
  return classes.map((each) => ({ ...each, file: each.file && full(each.file) }));
}

function summarize(chain: Chain, result: Result): string {
  const { draft, options } = chain.workspace;
  writeRunReport(draft, result);
  return options.json
    ? JSON.stringify({ ...result, classes: withFullPaths(result.classes, options.output) })
    : resultTable(result);
}

export function countJob(paths: string[], settings: FilterSettings): Job {
  return {
    results: ['counts'],
    run: (chain) => start(chain, 'count', paths, settings),
    async finish(chain, rejected) {
      const classes = [...keepCounts(chain, await countsOf(chain))].map(([name, n]) => ({
        class: name,
        n,
      }));
      const json = JSON.stringify({ rows: sum(classes.map(({ n }) => n)), rejected, classes });
      return { summary: chain.workspace.options.json ? json : countsTable(classes) };
    },
  };
}

export function buildJob(paths: string[], settings: FilterSettings): Job {
  return {
    results: ['counts', 'filters', RIBBON],
    run: (chain) => start(chain, 'build', paths, settings),
    async finish(chain, rejected) {
      const { json, output } = chain.workspace.options;
      if (settings.ribbon) {
        const { rows, p, format, keys, sharedKeys, closed, strangers, ...result } =
          await keepRibbon(chain, rejected);
        const classes = result.classes.map(({ class: name, n, m, k }) => ({
          class: name,
          n,
          m,
          k,
        }));
        const built = { rows, rejected, p, format, keys, sharedKeys, closed, strangers, classes };
        return { summary: json ? JSON.stringify(built) : builtTable(classes, built) };
      }
      const [set, classes] = await keepFilters(chain);
      if (settings.capacity !== undefined) warnOfOverfull(set);
      const { p, format } = settings;
      const built = {
        rows: sum(classes.map(({ n }) => n)),
        rejected,
        p,
        format,
        classes: withFullPaths(classes, output),
      };
      return { summary: json ? JSON.stringify(built) : builtTable(classes) };
    },
  };
}

export function testJob(
  paths: string[],
  filters: string,
  options: LoadOptions,
  settings: FilterSettings,
): Job {
  let set: FilterSet;
  return {
    results: ['scores'],
    async run(chain) {
      set = await provideFilters(chain, filters, options);
      const { format, keyType } =
        set instanceof RibbonSet ? ribbonKeying(set.keyType) : set.filter(set.classes[0]);
      await start(chain, 'test', paths, { ...settings, format, keyType });
    },
    async finish(chain, rejected) {
      return {
        summary: summarize(chain, await measure(chain, set, describeBuilt(set), rejected)),
      };
    },
  };
}

/** The Bloom filters of `run`, and beside them a ribbon set of the same rows, which is not kept. */
export function demoJob(paths: (chain: Chain) => string[], settings: FilterSettings): Job {
  return {
    results: ['counts', 'filters', 'scores'],
    async run(chain) {
      await start(chain, 'run', paths(chain), settings);
      await chain.run('run', scriptFor({ ...settings, ribbon: 'open' }));
    },
    async finish(chain, rejected) {
      const [set, built] = await keepFilters(chain);
      const result = await measure(chain, set, built, rejected);
      const ribbon = ribbonResult((await builtRibbon(chain)).catalog, rejected);
      writeRunReport(chain.workspace.draft, result);
      return {
        summary: chain.workspace.options.json
          ? JSON.stringify({ ...result, ribbon })
          : demoTable(result, ribbon, chain.steps),
      };
    },
  };
}

export function fullJob(paths: string[], settings: FilterSettings): Job {
  return {
    results: ['counts', 'filters', 'scores', RIBBON],
    run: (chain) => start(chain, 'run', paths, settings),
    async finish(chain, rejected) {
      if (settings.ribbon) return { summary: summarize(chain, await keepRibbon(chain, rejected)) };
      const [set, built] = await keepFilters(chain);
      return { summary: summarize(chain, await measure(chain, set, built, rejected)) };
    },
  };
}
